"""Time several contenders in turn, so that all meet the same machine."""

import os
import statistics
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

ROUNDS = 5
Row = tuple[str, float, str]
"""What was measured, its value, and its target ("" for none)."""


@dataclass(frozen=True)
class Contender:
    call: Callable[[], object]
    units: float
    """The work in one call."""
    idle: Callable[[], object] = lambda: None
    """The same call with next to no work. Its time is taken off."""


def median_ms(contenders: Mapping[str, Contender], rounds: int = ROUNDS) -> dict[str, float]:
    """Each contender's milliseconds per unit, once warm."""
    times: dict[str, list[float]] = {name: [] for name in contenders}
    for contender in contenders.values():
        contender.idle()
    for _ in range(rounds):
        for name, contender in contenders.items():
            seconds = _seconds(contender.call) - _seconds(contender.idle)
            times[name].append(1e3 * seconds / contender.units)
    return {name: statistics.median(taken) for name, taken in times.items()}


def repeated(call: Callable[[], object], count: int, units: float = 1) -> Contender:
    def calls() -> None:
        for _ in range(count):
            call()

    call()
    return Contender(calls, count * units)


def _seconds(call: Callable[[], object]) -> float:
    time.sleep(0.1)  # the last contender's BLAS threads spin for a while
    started = time.perf_counter()
    call()
    return time.perf_counter() - started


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
