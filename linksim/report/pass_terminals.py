"""The data that each terminal gets over a whole pass."""

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from channels.errors import InputError
from linksim.report.pass_totals import DECODED, SHANNON, elsewhere, time_weights, whole_passes
from linksim.report.runs import Point
from linksim.results.tables import require_memory, terminal_names
from linksim.results.terminals import require_terminals, terminal_values

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

_Identity = tuple[str, int]
"""A name and how many candidates before it have that name; or no name, and the index."""


def pass_terminal_table(results: "xr.Dataset") -> "pd.DataFrame":
    """Each terminal's data from rise to set: a row for each terminal of each drop.

    `data_gbit` is the integral of its rate over time by trapezoids, and `served_s` that of its
    `served_share`. `basis`, `coarse_gbit` and the rules for gaps and handovers are `pass_table`'s,
    whose total is the mean over drops of the terminals' sum. Terminals are matched between times
    by `name`, or else by their index, `candidate`. One that is absent at a time gets nothing then.
    Only the drops that every time has are listed.

    >>> import linksim
    >>> results = linksim.run(linksim.Scenario(
    ...     schemes=["zf+rr"],
    ...     geometry={"model": "spherical"},
    ...     users={"candidates": 2, "served": 1},
    ...     run={"drops": 1, "frames_per_drop": 2, "engine": "beam"},
    ...     sweep={"geometry.time_offset_s": {"pass": 3}},
    ... ))
    >>> served_s = linksim.pass_terminal_table(results)["served_s"]
    >>> (served_s / linksim.pass_table(results)["duration_s"][0]).round(3).tolist()
    [0.5, 0.5]
    """
    import pandas as pd

    require_terminals(results, "pass_terminal_table")
    tables = [
        pd.DataFrame({"scheme": points[0].scheme} | elsewhere(points[0]) | _totals(points))
        for points in whole_passes(results, "pass_terminal_table")
    ]
    table = pd.concat(tables, ignore_index=True)
    if table.empty:
        raise InputError("This selection of the results has no drops.")
    table["candidate"] = table["candidate"].astype("Int64")
    return table.drop(columns=[name for name in ("candidate", "name") if table[name].isna().all()])


def _totals(points: Sequence[Point]) -> dict[str, Any]:
    """The columns for one scheme's points, which are in the order of time."""
    datasets, coded = [point.dataset for point in points], points[0].coded
    present = [_identities(dataset) for dataset in datasets]
    terminals = list(dict.fromkeys(one for some in present for one in some))
    places = {one: place for place, one in enumerate(terminals)}
    drops = np.unique(datasets[0]["drop"].values)
    drops = drops[drops < min(point["drops"] for point in points)]
    require_memory(len(drops) * len(terminals), 5, "terminals", "Select first")
    served_s, data_gbit, coarse_gbit = np.zeros((3, len(drops), len(terminals)))
    for point, dataset, some, weight_s, coarse_s in zip(
        points, datasets, present, *time_weights(points), strict=True
    ):
        columns = np.array([places[one] for one in some], int)
        for numbers, values in terminal_values(dataset):
            kept = np.isin(numbers, drops)
            where = np.ix_(np.searchsorted(drops, numbers[kept]), columns)
            shannon_mbps = values["rate"] * point["fact_symbol_rate_mhz"]
            gbit_s = (values["throughput_mbps"] if coded else shannon_mbps)[kept] / 1e3
            served_s[where] += weight_s * values["served_share"][kept]
            data_gbit[where] += weight_s * gbit_s
            coarse_gbit[where] += coarse_s * gbit_s
    return {
        "drop": drops.repeat(len(terminals)),
        "candidate": [None if name else index for name, index in terminals] * len(drops),
        "name": [name or None for name, _ in terminals] * len(drops),
        "basis": DECODED if coded else SHANNON,
        "served_s": served_s.ravel(),
        "data_gbit": data_gbit.ravel(),
        "coarse_gbit": coarse_gbit.ravel(),
    }


def _identities(point: "xr.Dataset") -> list[_Identity]:
    """[candidate]. Terminals that share a name are told apart by their order."""
    names, seen, found = terminal_names(point), Counter[str](), []
    for index in range(int(point["fact_candidates"].item())):
        name = names.get(index, "")
        found.append((name, seen[name] if name else index))
        seen[name] += 1
    return found
