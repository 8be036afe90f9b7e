"""Each drop's sum capacity at each power, worked out once for all the schemes and points."""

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
    """What one study knows. It is kept in the records, so a resume or a new scheme finds it."""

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
    """The part that one job's configurations need. Without `run.capacity` it does nothing."""

    def __init__(self, job: "Job", known: list[_Known]) -> None:
        self._job, self._known = job, known

    def ask(self, pool: Pool, drops: range, active: Sequence[int]) -> None:
        """Set going whatever nobody has asked for yet."""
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
        """Put them into `records` [drop, user], and give the seconds that they took."""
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
