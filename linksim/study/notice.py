"""Telling the user what a run takes from its folder, what it simulates, and what it sets aside."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from linksim.results.changes import show
from linksim.results.grid import Grid, Index, comparable
from linksim.results.inputs import plain_name
from linksim.results.inventory import Inventory
from linksim.scenario.files import FILE_KEYS
from linksim.scenario.model import CASE_AXIS
from linksim.statistics.stopping import Stopper

_MOST_VALUES = 6

Configurations = Sequence[tuple[Grid, Index]]


def notice(path: Path, inventory: Inventory, stoppers: Mapping[Index, Stopper]) -> Iterator[str]:
    """The lines to print before a run. There are none for a folder that holds no drops."""
    if not inventory.reused and not inventory.aside:
        return
    wanted = [
        (inventory.wanted, configuration) for configuration in inventory.wanted.configurations
    ]
    held = [
        (series.grid, series.configuration)
        for series in (*inventory.reused.values(), *inventory.aside)
    ]
    new = [
        (grid, configuration)
        for grid, configuration in wanted
        if configuration not in inventory.reused
    ]
    ended = Counter(bool(stoppers[configuration].stopped_by) for configuration in inventory.reused)
    drops = sum(stopper.drops for stopper in stoppers.values())
    yield f"Reusing {drops} drops from {path}: {ended[True]} of {_points(len(wanted))} finished."
    work = [f"{_points(len(new), 'new ')}{_telling(new, held)}"] * bool(new)
    work += [f"more drops at {_points(ended[False])}"] * bool(ended[False])
    yield f"To run: {', and '.join(work) or 'nothing'}."
    if aside := [(series.grid, series.configuration) for series in inventory.aside]:
        yield f"Left out, and kept for later: {_points(len(aside))}{_telling(aside, wanted)}."


def _points(count: int, kind: str = "") -> str:
    return f"{count} {kind}point{'s' * (count != 1)}"


def _telling(configurations: Configurations, others: Configurations) -> str:
    """In brackets, the schemes, cases and swept values that only `configurations` have."""
    grids = dict.fromkeys(grid for grid, _ in (*configurations, *others))
    parts = []
    for key in dict.fromkeys(["scheme", *(key for grid in grids for key in grid.scenario.axes)]):
        ours, theirs = (
            {_value(key, *configuration) for configuration in some}
            for some in (configurations, others)
        )
        if values := sorted(ours - theirs - {None}, key=lambda v: (isinstance(v, str), v)):
            texts = [show(value).removesuffix(".0") for value in values[:_MOST_VALUES]]
            parts.append(f"{key} = {', '.join(texts)}{', ...' * (len(values) > _MOST_VALUES)}")
    return f" ({'; '.join(parts)})" if parts else ""


def _value(key: str, grid: Grid, configuration: Index) -> Any:
    if key == "scheme":
        return grid.scheme(configuration)
    if key == CASE_AXIS:
        return list(grid.scenario.cases)[configuration[1]] if grid.scenario.cases else None
    value = grid.place(configuration).point.get(key)
    return plain_name(value) if key in FILE_KEYS and value else comparable(key, value)
