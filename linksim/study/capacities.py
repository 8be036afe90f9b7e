"""The sum capacity of each drop at each power, computed once and shared by all schemes."""

from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import Future
from typing import TYPE_CHECKING

import numpy as np

from linksim.results.store import Store
from linksim.statistics.summary import drop_sums
from linksim.study.workers import Pool

if TYPE_CHECKING:
    from linksim.plan import Job

_Known = dict[int, float | tuple[Future, int]]
"""By drop: the capacity, or its place in work that is under way."""


class Capacities:
    """The capacities that a study has computed or requested so far.

    They are stored in the records, so a resumed run or a new scheme does not compute them again.
    """

    def __init__(self, store: Store) -> None:
        self._store = store
        self._known: dict[tuple[str, float], _Known] = defaultdict(dict)

    def of(self, job: "Job") -> "JobCapacities":
        if not job.configurations[0].point.run.capacity:
            return JobCapacities(job, [])
        known = [self._known[key] for key in job.capacity_keys()]
        for configuration, drops in zip(job.configurations, known, strict=True):
            if (stored := self._store.count(configuration.index)) > len(drops):
                chunks = self._store.chunks(configuration.index, stored)
                sums = [drop_sums(records, "capacity_share") for records in chunks]
                drops.update(enumerate(np.concatenate(sums)))
        return JobCapacities(job, known)


class JobCapacities:
    """The capacities that one job needs. Without `run.capacity` its methods do nothing."""

    def __init__(self, job: "Job", known: list[_Known]) -> None:
        self._job, self._known = job, known

    def ask(self, pool: Pool, drops: range, active: Sequence[int]) -> None:
        """Submit the computation of those capacities that no job has requested yet."""
        missing = defaultdict(list)
        for position in active if self._known else ():
            if new := tuple(drop for drop in drops if drop not in self._known[position]):
                missing[new].append(position)
        for new, positions in missing.items():
            future = pool.submit(self._job, "capacities", new, positions)
            for row, position in enumerate(positions):
                places = ((future, row * len(new) + column) for column in range(len(new)))
                self._known[position].update(zip(new, places, strict=True))

    def fill(self, position: int, drops: range, records: np.ndarray) -> float:
        """Write the capacities into `records` [drop, user], and return the seconds they took."""
        if not self._known:
            return 0.0
        known, seconds = self._known[position], 0.0
        for drop, users in zip(drops, records, strict=True):
            if isinstance(value := known[drop], tuple):
                values, taken_s = value[0].result()
                known[drop] = value = values.flat[value[1]]
                seconds += taken_s / values.size
            served = users["candidate"] >= 0
            users["capacity_share"][served] = value / served.sum()
        return seconds
