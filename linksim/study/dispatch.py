"""Handing batches of drops to a pool, and taking their records back in order."""

import time
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import TYPE_CHECKING

import numpy as np

from linksim.records import USER_DTYPE
from linksim.results.grid import Index
from linksim.results.store import Store
from linksim.statistics.stopping import Stopper
from linksim.study.capacities import Capacities
from linksim.study.workers import Pool

if TYPE_CHECKING:
    from linksim.plan import Job

_EFFICIENT_DROPS = 8
_BATCH_S = 0.5  # the work that a kill loses, and the wait after Ctrl-C
_SLOW_BATCH_S = 4.0
_BATCH_BYTES = 2**22


class _Feed:
    """The batches of one job: which drops to submit next, and which results are still awaited."""

    def __init__(
        self, job: "Job", store: Store, stoppers: Mapping[Index, Stopper], capacities: Capacities
    ) -> None:
        self.job, self._capacities = job, capacities.of(job)
        self.stoppers = [stoppers[configuration.index] for configuration in job.configurations]
        self.batches: deque[tuple[range, list[int], Future]] = deque()
        self._store = store
        self._next = 0
        self._size = _EFFICIENT_DROPS

    def wanting(self) -> list[Stopper]:
        """The stoppers of the configurations that need more drops than have been submitted."""
        return [s for s in self.stoppers if not s.stopped_by and s.cap > self._next]

    def submit(self, pool: Pool, slots: int) -> None:
        wanting = self.wanting()
        start = max(self._next, min(stopper.drops for stopper in wanting))
        cap = min(stopper.cap for stopper in wanting)
        drop_bytes = len(wanting) * self.job.users * USER_DTYPE.itemsize
        limits = [self._size, _BATCH_BYTES // drop_bytes, -(-cap // slots)]
        limits.append(max(_EFFICIENT_DROPS, (cap - start) // slots))  # so that all end together
        if any(stopper.has_rule for stopper in wanting):
            limits.append(max(_EFFICIENT_DROPS, start // 8))  # work past the stop is wasted
        # Powers of two, since compiled code is specialised to each shape that it meets.
        size = 1 << max(min(limits), 1).bit_length() - 1
        drops = range(start, min(start + size, cap))
        active = [i for i, s in enumerate(self.stoppers) if s in wanting and s.drops < drops.stop]
        if active:
            self._capacities.ask(pool, drops, active)
            self.batches.append((drops, active, pool.submit(self.job, "simulate", drops, active)))
        self._next = drops.stop

    def collect(self) -> None:
        """Store the finished batches that are next in order."""
        while self.batches and self.batches[0][2].done():
            drops, active, future = self.batches.popleft()
            records, seconds = future.result()
            for position, configuration_records in zip(active, records, strict=True):
                seconds += self._capacities.fill(position, drops, configuration_records)
                self._take(position, drops, configuration_records)
            per_second = len(drops) / max(seconds, 1e-6)
            least = min(_EFFICIENT_DROPS, per_second * _SLOW_BATCH_S)
            self._size = int(min(max(per_second * _BATCH_S, least, 1), 4 * max(len(drops), 2)))

    def _take(self, position: int, drops: range, records: np.ndarray) -> None:
        stopper = self.stoppers[position]
        start = stopper.drops
        if not stopper.stopped_by:
            fresh = records[
                start - drops.start :
            ]  # a resumed configuration can be ahead of the others
            if count := stopper.take(fresh):
                self._store.append(self.job.configurations[position].index, start, fresh[:count])

    def work(self) -> np.ndarray:
        """The number of drops done and the number expected, summed over the configurations."""
        return np.sum([(s.drops, s.expected_drops()) for s in self.stoppers], axis=0, dtype=object)


class _Pace:
    """The speed of a run, from its first results on: they wait for imports and compilation."""

    def __init__(self, done: int) -> None:
        self._done, self._since = done, 0.0

    def seconds_left(self, done: int, total: int) -> float:
        """0 until there is enough to go by."""
        if not self._since:
            if done > self._done:
                self._done, self._since = done, time.monotonic()
            return 0.0
        elapsed = time.monotonic() - self._since
        return elapsed * (total - done) / max(done - self._done, 1) if elapsed > _BATCH_S else 0.0


def dispatch(
    jobs: Sequence["Job"],
    pool: Pool,
    store: Store,
    stoppers: Mapping[Index, Stopper],
    progress: Callable[[int, int], None],
) -> None:
    """Simulate and store drops until every configuration's stopper has had enough."""
    capacities = Capacities(store)
    feeds = [_Feed(job, store, stoppers, capacities) for job in jobs]
    work = np.sum([feed.work() for feed in feeds], axis=0)
    waiting = deque(feed for feed in feeds if feed.wanting())
    live: list[_Feed] = []
    progress(*work)
    pace = _Pace(work[0])
    while live or waiting:
        _top_up(live, waiting, pool)
        futures = [future for feed in live for *_, future in feed.batches]
        if not any(feed.batches and feed.batches[0][2].done() for feed in live):
            # The timeout lets a growing cluster be noticed, and Ctrl-C through on Windows.
            wait([f for f in futures if not f.done()], timeout=1, return_when=FIRST_COMPLETED)
        for feed in live:
            if feed.batches and feed.batches[0][2].done():
                work -= feed.work()
                feed.collect()
                work += feed.work()
        store.journal.commit()
        live = [feed for feed in live if feed.batches or feed.wanting()]
        if live:
            pool.expect(pace.seconds_left(*work), live[0].job)
        progress(*work)


def _top_up(live: list[_Feed], waiting: deque[_Feed], pool: Pool) -> None:
    """Keep every slot busy. Spreading over jobs wastes the least when a point stops early."""
    slots = pool.slots()
    while True:
        futures = [future for feed in live for *_, future in feed.batches]
        running = sum(not future.done() for future in futures)
        # The second limit bounds the records that wait in memory behind one slow batch.
        if running > slots + slots // 2 or len(futures) >= 8 * slots:
            return
        feed = min((f for f in live if f.wanting()), key=lambda f: len(f.batches), default=None)
        if waiting and (feed is None or feed.batches):
            live.append(feed := waiting.popleft())
        if feed is None:
            return
        feed.submit(pool, slots)
