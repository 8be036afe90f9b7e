"""A note on why zero forcing gives next to nothing, which could be taken for a fault."""

import math
from collections.abc import Sequence

from linksim.report import wording
from linksim.report.fact_sheet import span
from linksim.report.runs import Point

_ZERO_FORCING = ("zf", "zf-papc", "stab", "stab-papc")  # those that give all users one SINR
_USELESS_DB, _LOSS_DB = -10, 20
_OUTCOME = "so cancelling their interference leaves almost no signal"


def collapse_notes(points: Sequence[Point]) -> list[str]:
    """One note for each scheme that collapses somewhere."""
    by_scheme: dict[str, list[Point]] = {}
    for point in points:
        by_scheme.setdefault(point.scheme, []).append(point)
    notes = []
    for scheme, own in by_scheme.items():
        if collapsed := list(filter(_has_collapsed, own)):
            where = f" at {len(collapsed)} of {len(own)} points" * (len(collapsed) < len(own))
            notes.append(f"{wording.label(scheme)} collapses{where}: {_crowding(collapsed)}")
    return notes


def _has_collapsed(point: Point) -> bool:
    """Whether its SINR is useless, and far under what orthogonal users would get.

    That must be so in line of sight with perfect CSI too, or an impairment would be the cause.
    """
    if point.scheme_part("precoder") not in _ZERO_FORCING or point.is_own("precoder"):
        return False
    if not (point.has_sinr and point["fact_users_at_once"] > 1):
        return False
    limit_db = min(_USELESS_DB, point["fact_orthogonal_snr_db"] - _LOSS_DB)
    streams = min(point["fact_users_at_once"], point["users_served"]) / point["fact_repetitions"]

    def rate(sinr_db: float) -> float:
        return streams * math.log2(1 + 10 ** (sinr_db / 10))

    # A measurement cannot resolve the weakest signals, so it is held only to the fixed limit.
    return point["sum_rate_ideal"] < rate(limit_db) and point["sum_rate"] < rate(_USELESS_DB)


def _crowding(points: Sequence[Point]) -> str:
    users = f"it serves {span([point['fact_users_at_once'] for point in points])} users at once"
    bins = [max(round(p["fact_resolution_bins"], 0), 1) for p in points]  # NaN without geometry
    snapshots = [point["fact_repetitions"] for point in points]
    if not all(
        point["fact_users_at_once"] > count * shifts
        for point, count, shifts in zip(points, bins, snapshots, strict=True)
    ):
        return f"{users}, some with nearly the same channel, {_OUTCOME}."
    directions = f"{span(bins)} direction{'s' * (max(bins) > 1)}"
    dopplers = f" and {span(snapshots)} Doppler shifts" * (max(snapshots) > 1)
    limit = span([count * shifts for count, shifts in zip(bins, snapshots, strict=True)])
    return (
        f"{users} in a cell where it can tell only about {directions}{dopplers} apart, {_OUTCOME}. "
        f"It can separate more than {limit} only with well-chosen users, at a steeply rising cost "
        "in power."
    )
