"""What limits the gain from a second core, on `beam` with one frame a drop."""

import multiprocessing
import time
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from functools import cache

from threadpoolctl import threadpool_limits

from benchmarks.timing import Row
from linksim import Scenario
from linksim.plan import make_plan
from linksim.plan.jobs import Job

_BATCH, _BATCHES = 50, 24


@cache
def _job() -> Job:
    threadpool_limits(1)
    return make_plan(Scenario(run={"engine": "beam"})).jobs()[0]


def _batch(number: int) -> None:
    _job().simulate(range(number * _BATCH, (number + 1) * _BATCH), [0])


def _seconds(pool: Executor, batches: int = _BATCHES) -> float:
    started = time.perf_counter()
    list(pool.map(_batch, range(batches)))
    return time.perf_counter() - started


def profile() -> Iterator[Row]:
    spawn = multiprocessing.get_context("spawn")
    with (
        threadpool_limits(1),
        ThreadPoolExecutor(1) as one,
        ThreadPoolExecutor(2) as threads,
        ProcessPoolExecutor(2, spawn) as processes,
    ):
        _seconds(one, 1)
        start_s = _seconds(processes, 2)
        _seconds(processes, 8)
        alone_s, threads_s, processes_s = map(_seconds, (one, threads, processes))
    yield "s: 16 000 drops on one thread", alone_s * 16_000 / (_BATCH * _BATCHES), ""
    yield "s: starting a process", start_s, ""
    yield "one thread / two threads", alone_s / threads_s, ""
    yield "one thread / two processes that have started", alone_s / processes_s, ""
