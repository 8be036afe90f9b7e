"""The data that each scheme delivers over a whole pass."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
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
_SHANNON, _DECODED = "Shannon rate", "decoded goodput"
_NOTES = {
    _SHANNON: 'Shannon rate: what an ideal code gives. For decoded data: coding.mcs = "auto".',
    _DECODED: "Decoded goodput: the information in correct codewords.",
}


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
    """The data over a sweep from rise to set: a row for each scheme and place on the other axes.

    `data_gbit` is over all users, with a 95 % interval. Its `basis` is "decoded goodput" with a
    code, and otherwise "Shannon rate", which no real code reaches. `coarse_gbit` is the same
    integral from every second time: if it is far off, sweep more times.
    """
    import pandas as pd

    if not hasattr(results, "data_vars"):
        raise InputError("pass_table takes a dataset from linksim.run or linksim.load.")
    if not (passes := _passes([Run(results)])):
        raise InputError(
            "pass_table needs results from rise to set, at geometry.min_elevation_deg. Sweep "
            f'"{PASS_KEY}" = {{ pass = 21 }}, and keep every time in a selection.'
        )
    return pd.DataFrame(
        [
            {"scheme": one[0].scheme} | _elsewhere(one[0]) | _delivery(one)._asdict()
            for one in passes
        ]
    )


def pass_summary(runs: Sequence[Run]) -> ResultsTable | None:
    """The totals of `pass_table` for the terminal and the report, or None without a whole pass."""
    if not (passes := _passes(runs)[:MOST_ROWS]):
        return None
    firsts, rows = [one[0] for one in passes], [_delivery(one) for one in passes]
    keys = {"run": [first.run.name for first in firsts]} if len(runs) > 1 else {}
    keys["scheme"] = [first.scheme for first in firsts]
    for axis in dict.fromkeys(axis for first in firsts for axis in _elsewhere(first)):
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
    return ResultsTable(
        [
            ColumnGroup("", {name: list(map(wording.label, values))})
            for name, values in keys.items()
        ],
        [ColumnGroup("Data over the pass, to all users", columns)],
        [
            *(_NOTES[basis] for basis in dict.fromkeys(columns["from"])),
            "[a, b]: 95 % interval.  coarse: from every second time; if far off, sweep more.",
        ],
    )


def _elsewhere(point: Point) -> dict[str, object]:
    return {axis: value for axis, value in point.where.items() if axis != PASS_KEY}


def _passes(runs: Iterable[Run]) -> list[list[Point]]:
    """The points of each whole pass, in the order of time."""
    groups = defaultdict(list)
    for point in (point for run in runs if PASS_KEY in run.axes for point in run.points):
        groups[point.run, point.scheme, *_elsewhere(point).values()].append(point)
    ordered = [sorted(one, key=lambda point: point.where[PASS_KEY]) for one in groups.values()]
    return list(filter(_is_whole, ordered))


def _is_whole(points: Sequence[Point]) -> bool:
    least_deg = points[0].setting("geometry.min_elevation_deg")
    above_deg = np.array([point["fact_elevation_deg"] - least_deg for point in points])
    return (
        len(points) >= 3
        and points[0].setting("geometry.model") != "paper"
        and above_deg.min() > -_EDGE_DEG
        and above_deg[[0, -1]].max() < _EDGE_DEG
    )


def _delivery(points: Sequence[Point]) -> Delivery:
    times_s, coded = np.array([p.where[PASS_KEY] for p in points]), points[0].coded
    estimates = np.array([point.estimate("goodput" if coded else "sum_rate") for point in points])
    gigabaud = points[0]["fact_symbol_rate_mhz"] / 1e3  # less OFDM's prefixes
    drops = _drops(points, "goodput" if coded else "rate")
    fewer = np.unique([*range(0, len(points), 2), len(points) - 1])
    return Delivery(
        _DECODED if coded else _SHANNON,
        round(float(times_s[-1] - times_s[0]), 9),
        *integral(gigabaud * trapezoid_weights(times_s), estimates, drops),
        float(gigabaud * trapezoid_weights(times_s[fewer]) @ estimates[fewer, 0]),
    )


def _drops(points: Sequence[Point], field: str) -> list[np.ndarray] | None:
    """[time][drop]: sums over the users. None unless the results hold every drop."""
    run, sums = points[0].run, []
    if f"user_{field}" not in run.dataset or not all(point["drops"] for point in points):
        return None
    for point in points:
        (one,) = drop_terms(
            run.dataset.isel(dict(zip(run.dims, point.index, strict=True))), [field]
        )
        if len(one) != point["drops"]:
            return None
        sums.append(one)
    return sums
