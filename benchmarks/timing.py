"""Time several contenders in turn, so that all meet the same machine."""

import os
import statistics
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

ROUNDS = 5


def median_ms(contenders: Mapping[str, tuple[Callable[[], object], int]]) -> dict[str, float]:
    """Each contender is a call and the units of work in it. Gives milliseconds per unit."""
    times: dict[str, list[float]] = {name: [] for name in contenders}
    for _ in range(1 + ROUNDS):
        for name, (call, units) in contenders.items():
            time.sleep(0.15)  # the last contender's BLAS threads spin for a while
            started = time.perf_counter()
            call()
            times[name].append(1e3 * (time.perf_counter() - started) / units)
    return {name: statistics.median(rounds[1:]) for name, rounds in times.items()}


def repeated(call: Callable[[], object], count: int) -> tuple[Callable[[], object], int]:
    return lambda: [call() for _ in range(count)], count


@contextmanager
def on_cores(count: int) -> Iterator[None]:
    """Confine every thread of this process, TensorFlow's too. Linux only."""

    def confine(cores: set[int]) -> None:
        for task in Path("/proc/self/task").iterdir():
            with suppress(ProcessLookupError):
                os.sched_setaffinity(int(task.name), cores)

    usual = os.sched_getaffinity(0)
    confine(set(sorted(usual)[:count]))
    try:
        yield
    finally:
        confine(usual)
