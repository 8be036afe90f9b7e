"""The summary row of each configuration, computed from its stored records."""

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


class ConfigurationLike(Protocol):
    @property
    def index(self) -> Index: ...
    @property
    def point(self) -> Scenario: ...
    @property
    def facts(self) -> Mapping[str, Any]: ...


class Rows:
    """The stopping rule and the summary row of each configuration.

    Each stopper starts with the stored drops counted. A configuration whose row is in `ready` is
    finished, and none of its records is read.
    """

    def __init__(
        self, configurations: Sequence[ConfigurationLike], store: Store, ready: Mapping[Index, Row]
    ) -> None:
        self._configurations, self._store = configurations, store
        self._names = _columns_in_use([configuration.point for configuration in configurations])
        self._ready = {
            configuration: row
            for configuration, row in ready.items()
            if row.keys() >= {*self._names}
        }
        self.stoppers = {
            configuration.index: self._caught_up(configuration) for configuration in configurations
        }

    def summarise(self) -> dict[Index, Row]:
        """The rows of the drops that the stoppers have taken by now."""
        rows = {
            configuration.index: self._ready.get(configuration.index) or self._row(configuration)
            for configuration in self._configurations
        }
        return {
            configuration: {name: row[name] for name in self._names}
            for configuration, row in rows.items()
        }

    def _caught_up(self, configuration: ConfigurationLike) -> Stopper:
        stopper = Stopper(configuration.point)
        if row := self._ready.get(configuration.index):
            stopper.drops, stopper.stopped_by = row["drops"], row["stopped_by"]
            return stopper
        for records in self._store.chunks(
            configuration.index, self._store.count(configuration.index)
        ):
            stopper.take(records)
            if stopper.stopped_by:
                break
        return stopper

    def _row(self, configuration: ConfigurationLike) -> Row:
        stopper = self.stoppers[configuration.index]
        row: dict[str, Any] = {name: 0 if name in _COUNTS else math.nan for name in self._names}
        if stopper.drops:
            chunks = partial(self._store.chunks, configuration.index, stopper.drops)
            floor, frames = (
                float(configuration.facts["sinr_floor"]),
                int(configuration.facts["frames_per_drop"]),
            )
            rate_mhz = float(configuration.facts.get("symbol_rate_mhz", "nan"))
            reuse = float(configuration.facts.get("reuse_factor", "nan"))
            candidates = int(configuration.facts.get("candidates", 0))
            row = summarise(chunks, configuration.point, floor, frames, rate_mhz, reuse, candidates)
        return row | {"stopped_by": stopper.stopped_by or UNFINISHED}


def _columns_in_use(points: Sequence[Scenario]) -> list[str]:
    optional = (
        (columns.CODED, any(point.coding.is_on for point in points)),
        (columns.SEMI_ANALYTIC, any(point.run.semi_analytic for point in points)),
        (columns.SPLIT_POWERS, any(point.run.split_powers for point in points)),
        (columns.NEIGHBOUR_POWER, any(map(_splits_other_cells, points))),
        (columns.REUSE, any(point.neighbours.rings for point in points)),
        (columns.CAPACITY, any(point.run.capacity for point in points)),
    )
    unused = {name for group, in_use in optional if not in_use for name in group}
    return [name for name in columns.COLUMNS if name not in unused]


def _splits_other_cells(point: Scenario) -> bool:
    return point.run.split_powers and bool(point.neighbours.rings or point.satellites.interfere)
