"""The data that each scheme delivers over a whole pass, or over a time with handovers."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from channels.errors import InputError
from linksim.report import wording
from linksim.report.runs import Point, Run
from linksim.report.tables import MOST_ROWS, ColumnGroup, ResultsTable
from linksim.results.tables import drop_terms
from linksim.scenario.sweeps import PASS_KEY
from linksim.statistics.integral import integral, trapezoid_weights

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

_EDGE_DEG = 0.05  # the times of rise and set are rounded
_EARTH_KM, _GM_KM3_S2 = 6371.0, 398_600.0
SHANNON, DECODED = "Shannon rate", "decoded goodput"
_NOTES = {
    SHANNON: 'Shannon rate: what an ideal code gives. For decoded data: coding.mcs = "auto".',
    DECODED: "Decoded goodput: the information in correct codewords.",
}
_HANDOVER_NOTE = "handovers: changes of fact_satellite between two times. They cost nothing."


class Delivery(NamedTuple):
    """The data that one scheme delivers in a pass, at one setting of the other swept keys."""

    basis: str
    duration_s: float
    data_gbit: float
    data_gbit_low: float
    data_gbit_high: float
    coarse_gbit: float
    """From every second time only. The interval leaves out the error of sampling in time."""


def pass_table(results: "xr.Dataset") -> "pd.DataFrame":
    """The data delivered over a satellite's pass: the integral of the rate from rise to set.

    The results must sweep `geometry.time_offset_s` over a pass. The DataFrame has a row for each
    scheme and place on the other axes.

    `data_gbit` is over all users, with a 95 % interval. Its `basis` is "decoded goodput" with a
    code, and otherwise "Shannon rate", which no real code reaches. `coarse_gbit` is the same
    integral from every second time: if it is far off, sweep more times. Several whole passes
    are added up, without the time between them. Under `geometry.satellite = "highest"` it is the
    data from the first time to the last, across the handovers.

    >>> import linksim
    >>> results = linksim.run(linksim.Scenario(
    ...     schemes=["tdma"],
    ...     geometry={"model": "spherical"},
    ...     users={"served": 1},
    ...     run={"drops": 2},
    ...     sweep={"geometry.time_offset_s": {"pass": 3}},
    ... ))
    >>> row = linksim.pass_table(results).iloc[0]
    >>> print(row["basis"], "over", round(row["duration_s"]), "s")
    Shannon rate over 510 s
    """
    import pandas as pd

    passes = whole_passes(results, "pass_table")
    return pd.DataFrame(
        [{"scheme": one[0].scheme} | elsewhere(one[0]) | _delivery(one)._asdict() for one in passes]
    )


def whole_passes(results: "xr.Dataset", function: str) -> list[list[Point]]:
    """The points of each scheme and place on the other axes, in the order of time."""
    if not hasattr(results, "data_vars"):
        raise InputError(f"{function} takes a dataset from linksim.run or linksim.load.")
    if not (passes := _passes([Run(results)])):
        raise InputError(
            f"{function} needs results from rise to set, at geometry.min_elevation_deg. Sweep "
            f'"{PASS_KEY}" = {{ pass = 21 }}, let every point finish, and keep every time in a '
            'selection. With geometry.satellite = "highest", sweep a range of three or more times.'
        )
    return passes


def pass_summary(runs: Sequence[Run]) -> ResultsTable | None:
    """The totals of `pass_table` for the terminal and the report, or None without a whole pass."""
    if not (passes := _passes(runs)[:MOST_ROWS]):
        return None
    firsts, rows = [one[0] for one in passes], [_delivery(one) for one in passes]
    keys = {"run": [first.run.name for first in firsts]} if len(runs) > 1 else {}
    keys["scheme"] = [first.scheme for first in firsts]
    for axis in dict.fromkeys(axis for first in firsts for axis in elsewhere(first)):
        keys[axis.rpartition(".")[2]] = [first.setting(axis) for first in firsts]
    # Four digits of the largest.
    largest = max((row.data_gbit for row in rows if row.data_gbit > 0), default=1)
    decimals = max(3 - math.floor(math.log10(largest)), 0)
    columns = {
        "Gbit": [wording.interval(row[2:5], decimals) for row in rows],
        "coarse": [wording.fixed(row.coarse_gbit, decimals) for row in rows],
        "seconds": [wording.fixed(row.duration_s, 1) for row in rows],
        "from": [row.basis for row in rows],
    }
    several = any(len(_split(one)) > 1 for one in passes)
    span, notes = f"the pass{'es' * several}", [_NOTES[row.basis] for row in rows]
    if any(first.hands_over for first in firsts):
        span, notes = "the time swept", [*notes, _HANDOVER_NOTE]
        columns["handovers"] = [str(len(handovers_s(one))) for one in passes]
    return ResultsTable(
        [
            ColumnGroup("", {name: list(map(wording.label, values))})
            for name, values in keys.items()
        ],
        [ColumnGroup(f"Data over {span}, to all users", columns)],
        [
            *dict.fromkeys(notes),
            "[a, b]: 95 % interval.  coarse: from every second time; if far off, sweep more.",
        ],
    )


def handovers_s(points: Iterable[Point]) -> list[float]:
    """The middle of each step in time over which the serving satellite changes."""
    ordered = sorted((one for one in points if one.hands_over), key=lambda one: one.where[PASS_KEY])
    return [
        (last.where[PASS_KEY] + point.where[PASS_KEY]) / 2
        for last, point in pairwise(ordered)
        if last["fact_satellite"] != point["fact_satellite"]
    ]


def elsewhere(point: Point) -> dict[str, object]:
    return {axis: value for axis, value in point.where.items() if axis != PASS_KEY}


def _passes(runs: Iterable[Run]) -> list[list[Point]]:
    """The points of each sweep that is made of whole passes, in the order of time."""
    groups = defaultdict(list)
    for point in (point for run in runs if PASS_KEY in run.axes for point in run.points):
        groups[point.run, point.scheme, *elsewhere(point).values()].append(point)
    ordered = [sorted(one, key=lambda point: point.where[PASS_KEY]) for one in groups.values()]
    return [one for one in ordered if all(map(_is_whole, _split(one)))]


def _above_deg(point: Point) -> float:
    return point["fact_elevation_deg"] - point.setting("geometry.min_elevation_deg")


def _split(points: Sequence[Point]) -> list[list[Point]]:
    """The points, cut wherever the satellite has set between two of them.

    Under handover, only a gap of half an orbit cuts them.
    """
    passes, risen = [[points[0]]], False
    for last, point in pairwise(points):
        step_s = point.where[PASS_KEY] - last.where[PASS_KEY]
        so_far_s = last.where[PASS_KEY] - passes[-1][0].where[PASS_KEY]
        risen = risen or (_above_deg(last) >= _EDGE_DEG and not last.hands_over)
        # Fine steps can put several times of one setting at the edge.
        set_and_rise = max(map(_above_deg, (last, point))) < _EDGE_DEG and step_s > so_far_s / 20
        if (risen and set_and_rise) or step_s > max(map(_period_s, (last, point))) / 2:
            passes.append([])
            risen = False
        passes[-1].append(point)
    return passes


def _period_s(point: Point) -> float:
    """Of a circular orbit through the satellite's place, by Kepler's third law."""
    range_km, elevation = point["fact_slant_range_km"], math.radians(point["fact_elevation_deg"])
    radius_km = math.hypot(
        _EARTH_KM + range_km * math.sin(elevation), range_km * math.cos(elevation)
    )
    return 2 * math.pi * math.sqrt(radius_km**3 / _GM_KM3_S2)


def _is_whole(points: Sequence[Point]) -> bool:
    """Whether they run from rise to set, with every time of the study between, all finished.

    Under handover, they may start and end at any time.
    """
    above_deg = np.array([_above_deg(point) for point in points])
    times_s = [point.where[PASS_KEY] for point in points]
    swept = {
        time_s for time_s in points[0].run.sweep[PASS_KEY] if times_s[0] <= time_s <= times_s[-1]
    }
    return (
        len(points) >= 3
        and swept <= set(times_s)
        and all(point["drops"] > 0 and point["stopped_by"] != "unfinished" for point in points)
        and points[0].setting("geometry.model") != "paper"
        and above_deg.min() > -_EDGE_DEG
        and (points[0].hands_over or above_deg[[0, -1]].max() < _EDGE_DEG)
    )


def _delivery(points: Sequence[Point]) -> Delivery:
    coded = points[0].coded
    estimates = np.array([point.estimate("goodput" if coded else "sum_rate") for point in points])
    gigabaud = points[0]["fact_symbol_rate_mhz"] / 1e3  # less OFDM's prefixes
    drops = _drops(points, "goodput" if coded else "rate")
    weights_s, coarse_s = time_weights(points)
    return Delivery(
        DECODED if coded else SHANNON,
        round(float(sum(times_s[-1] - times_s[0] for times_s in _times_s(points))), 9),
        *integral(gigabaud * weights_s, estimates, drops),
        float(gigabaud * coarse_s @ estimates[:, 0]),
    )


def time_weights(points: Sequence[Point]) -> tuple[np.ndarray, np.ndarray]:
    """[time] in seconds: the trapezoids' weights from every time, and from every second time."""
    passes_s = _times_s(points)
    return (
        np.concatenate([trapezoid_weights(times_s) for times_s in passes_s]),
        np.concatenate([_coarse_weights(times_s) for times_s in passes_s]),
    )


def _times_s(points: Sequence[Point]) -> list[np.ndarray]:
    """[pass][time]"""
    return [np.array([point.where[PASS_KEY] for point in one]) for one in _split(points)]


def _coarse_weights(times_s: np.ndarray) -> np.ndarray:
    """The trapezoids' weights from every second time, and the last."""
    fewer = np.unique([*range(0, len(times_s), 2), len(times_s) - 1])
    weights_s = np.zeros(len(times_s))
    weights_s[fewer] = trapezoid_weights(times_s[fewer])
    return weights_s


def _drops(points: Sequence[Point], field: str) -> list[np.ndarray] | None:
    """[time][drop]: sums over the users. None unless the results hold every drop."""
    run, sums = points[0].run, []
    if f"user_{field}" not in run.dataset or not all(point["drops"] for point in points):
        return None
    for point in points:
        (one,) = drop_terms(point.dataset, [field])
        if len(one) != point["drops"]:
            return None
        sums.append(one)
    return sums
