"""The captions of a report's figures, with only the clauses that apply to its points."""

import math
from collections.abc import Sequence

from linksim.report import meanings
from linksim.report.runs import Point

_NO_ERRORS = (
    " An arrow is an upper bound, where no error was counted. Of several such points in a row, "
    "most are left out."
)
_TOO_WEAK = " An arrow is an upper bound, where the signal is too weak to measure."


def captions(points: Sequence[Point]) -> dict[str, str]:
    """By file name."""

    def has_bound(name: str) -> bool:
        return any(math.isnan(p[name]) and math.isfinite(p[f"{name}_high"]) for p in points)

    modulo = ", or the lower rate behind a modulo," * any(map(_may_have_modulo, points))
    uncharged = f"is not charged for {meanings.spare_band(points)}."
    system = " of the whole system" * meanings.reuse_varies(points)
    best = f" It is taken at the sweep point with the highest sum rates{system}."
    best *= any(point.where != point.run.best_point for point in points)
    return {
        "sum_rate": (
            f"The cell's Shannon sum rate: each user's log₂(1 + measured SINR){modulo} times its "
            f"share of the time. It is a limit, whatever the modulation, and {uncharged}"
        ),
        "system_sum_rate": (
            "The Shannon sum rate per hertz of the whole system. More colours cut a cell's "
            "interference but also its share of the spectrum, so compare reuse patterns by this."
        ),
        "sinr": (
            "The served users' signal-to-interference-plus-noise ratio (SINR), averaged as power "
            f"ratios.{_TOO_WEAK * has_bound('sinr_db')}"
        ),
        "ber": (
            f"The bit error rate (BER) {meanings.ber_counted(points)}."
            + _NO_ERRORS * has_bound("ber")
        ),
        "bler": (
            "The block error rate (BLER): the share of codewords decoded wrongly."
            + _NO_ERRORS * has_bound("bler")
        ),
        "goodput": (
            "The information in correctly decoded codewords, added up over a cell's users, per "
            f"hertz. It {uncharged}"
        ),
        "throughput": "The information delivered each second, added up over a cell's users.",
        "powers": (
            "What a user receives, with each part sent alone, over the nominal noise. A power of "
            "zero is not drawn."
        ),
        "pass": (
            "The satellite's pass: its elevation and Doppler shift at the cell centre, and the "
            "users' signal-to-interference-plus-noise ratio (SINR) and Shannon sum rate."
        ),
        "user_sinr": (
            "Each dot is one user in one of the first drops. On the diagonal, its measured SINR "
            "equals the prediction. Under the floor, a signal is too weak to measure."
        ),
        "user_rates": (
            "The cumulative distribution (CDF) of the served users' Shannon rates: the share who "
            f"get at most a given rate.{best}"
        ),
        "terminal_throughput": (
            f"The cumulative distribution (CDF) of what each terminal gets, served or not.{best}"
        ),
        "outage": "The share of served users in outage, and the share of terminals never served.",
        "terminal_rate_p5": "The Shannon rate that 95 % of all terminals reach, served or not.",
        "constellations": (
            "One user's received symbols in the first frame: in its first snapshot, and after it "
            "has combined all its snapshots. Tight clusters mean a high SINR."
            + " With one snapshot, there is nothing to combine."
            * any(point["fact_repetitions"] == 1 for point in points)
        ),
        "doppler_phase": (
            "The phase that each of a few users gains from its own motion, read from the samples "
            "of the first frame. The slope is its Doppler shift, by which space-time beamforming "
            "tells users apart."
        ),
    }


def _may_have_modulo(point: Point) -> bool:
    """The results do not say whether a user's own precoder has one."""
    return point.scheme_part("precoder").startswith("thp") or point.is_own("precoder")
