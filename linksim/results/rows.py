"""From stored records to where each cell stops, and to its row of the summary."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, Protocol

from linksim.results import columns
from linksim.results.grid import Index
from linksim.results.store import Store
from linksim.scenario import Scenario
from linksim.statistics.stopping import Stopper
from linksim.statistics.summary import summarise
from linksim.statistics.tally import ERROR_RATES

UNFINISHED = "unfinished"
_COUNTS = {"drops", *(name for pair in ERROR_RATES.values() for name in pair)}

Row = Mapping[str, Any]


class Cell(Protocol):
    @property
    def index(self) -> Index: ...
    @property
    def point(self) -> Scenario: ...
    @property
    def facts(self) -> Mapping[str, Any]: ...


class Rows:
    """Each cell's stopper, once it has taken the stored drops.

    A cell whose row is `ready` is finished, and none of its records is read.
    """

    def __init__(self, cells: Sequence[Cell], store: Store, ready: Mapping[Index, Row]) -> None:
        self._cells, self._store = cells, store
        self._names = _columns_in_use([cell.point for cell in cells])
        self._ready = {cell: row for cell, row in ready.items() if row.keys() >= {*self._names}}
        self.stoppers = {cell.index: self._caught_up(cell) for cell in cells}

    def summarise(self) -> dict[Index, Row]:
        """The rows of the drops that the stoppers have taken by now."""
        rows = {cell.index: self._ready.get(cell.index) or self._row(cell) for cell in self._cells}
        return {cell: {name: row[name] for name in self._names} for cell, row in rows.items()}

    def _caught_up(self, cell: Cell) -> Stopper:
        stopper = Stopper(cell.point)
        if row := self._ready.get(cell.index):
            stopper.drops, stopper.stopped_by = row["drops"], row["stopped_by"]
            return stopper
        for records in self._store.chunks(cell.index, self._store.count(cell.index)):
            stopper.take(records)
            if stopper.stopped_by:
                break
        return stopper

    def _row(self, cell: Cell) -> Row:
        stopper = self.stoppers[cell.index]
        row: dict[str, Any] = {name: 0 if name in _COUNTS else math.nan for name in self._names}
        if stopper.drops:
            chunks = partial(self._store.chunks, cell.index, stopper.drops)
            floor, frames = float(cell.facts["sinr_floor"]), int(cell.facts["frames_per_drop"])
            rate_mhz = float(cell.facts.get("symbol_rate_mhz", "nan"))
            row = summarise(chunks, cell.point, floor, frames, rate_mhz)
        return row | {"stopped_by": stopper.stopped_by or UNFINISHED}


def _columns_in_use(points: Sequence[Scenario]) -> list[str]:
    optional = (
        (columns.CODED, any(point.coding.is_on for point in points)),
        (columns.SEMI_ANALYTIC, any(point.run.semi_analytic for point in points)),
        (columns.SPLIT_POWERS, any(point.run.split_powers for point in points)),
        (columns.NEIGHBOUR_POWER, any(p.run.split_powers and p.neighbours.rings for p in points)),
        (columns.CAPACITY, any(point.run.capacity for point in points)),
    )
    unused = {name for group, in_use in optional if not in_use for name in group}
    return [name for name in columns.COLUMNS if name not in unused]
