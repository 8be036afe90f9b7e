"""Check a user's own functions by simulating stored drops again and comparing the records.

A drop's records depend only on the scenario, the seed and the functions. So if two replays of a
drop disagree with each other, a function is non-deterministic. If they agree with each other but
not with the stored drop, a function has changed.
"""

import random
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from channels.errors import InputError, InputWarning
from linksim.extensions import Extensions
from linksim.extensions.guard import Guarded
from linksim.records import blank_records
from linksim.results.changes import NEW_NAME
from linksim.results.folder import WAY_OUT
from linksim.results.store import Store
from linksim.study.workers import Pool

if TYPE_CHECKING:
    from linksim.plan import Job

_DROPS_ON_RESUMING, _LEAST_PER_JOB = 64, 4
_DROPS_AFTER_RUN = 8
_TOLERANCE = 1e-4  # relative; float32 samples differ by about 1e-6 between processors
_SINR_FLOOR = 1e-3  # under it lies what a singular channel makes of rounding
_AMPLIFIER_POWERS = 2.0 ** np.arange(-26, 8, 0.125)
_ADVICE = {
    "precoders": "Give a precoder the parameters `drop` and `generator`, with no defaults.",
    "schedulers": "In a scheduler, use request.drop and request.generator.",
    "fading_models": "In a fading model, use streams.drop, clock.frame and streams.generator().",
    "channels": "In a channel, use only the arguments `drop` and `generator`.",
    "combiners": "A combiner must depend on its arguments alone.",
    "receivers": "A receiver must depend on its arguments alone.",
    "amplifiers": "An amplifier is tabulated once, and must depend on the power alone.",
}
"""By kind of function, how to make it deterministic. A kind need not have an entry."""


class ReplayCheck:
    """Replays a few drops of the jobs that use own functions. It warns once of each function."""

    def __init__(self, own: Extensions) -> None:
        self._own = own
        self._warned: set[str] = set()

    def require_unchanged(
        self, jobs: Sequence["Job"], pool: Pool, store: Store, path: Path
    ) -> None:
        """Refuse the drops of an earlier run if the functions now give others."""
        using = [job for job in jobs if self._functions(job) and _stored_drops(job, store)]
        for job in self._fewest_functions_first(using):
            count = max(_DROPS_ON_RESUMING // len(using), _LEAST_PER_JOB)
            if (drop := self._changed_drop(job, pool, store, count)) is not None:
                raise InputError(
                    f"{_either(self._functions(job))} has changed since the results in {path} "
                    f"were stored: drop {drop} of {job.configurations[0].scheme} now comes out "
                    "otherwise. Restore the function and whatever it reads; if they are as they "
                    "were, linksim itself or the processor's rounding has changed. "
                    f"{NEW_NAME} {WAY_OUT}"
                )

    def warn_unless_repeatable(self, jobs: Sequence["Job"], pool: Pool, store: Store) -> None:
        """Call this after the run. Before it, the replays would move a function's state."""
        # One job stands for all that have the same scheme and functions.
        alike = {(job.configurations[0].scheme, _titles(self._functions(job))): job for job in jobs}
        for job in self._fewest_functions_first(list(alike.values())):
            functions = self._functions(job)
            if functions and self._warned.isdisjoint(_titles(functions)):
                count = min(max(_stored_drops(job, store) // 4, 2), _DROPS_AFTER_RUN)
                if self._changed_drop(job, pool, store, count) is not None:
                    self._warn(functions)

    def _functions(self, job: "Job") -> dict[str, Guarded]:
        """The own functions that a job uses, by kind."""
        if not any(vars(self._own).values()):
            return {}
        return self._own.in_use(job.configurations[0].scheme, job.configurations[0].point)

    def _fewest_functions_first(self, jobs: Sequence["Job"]) -> list["Job"]:
        """A message names every function of a job, so this order gives the most exact one."""
        return sorted(jobs, key=lambda job: len(self._functions(job)))

    def _changed_drop(self, job: "Job", pool: Pool, store: Store, count: int) -> int | None:
        """Replay `count` drops, and return one that differs from the stored drop, if any does.

        A non-deterministic function gets a warning instead, because it cannot be compared.
        """
        functions = self._functions(job)
        held = [store.count(configuration.index) for configuration in job.configurations]
        drops = np.unique(np.linspace(0, max(held) - 1, count).round().astype(int)).tolist()
        active = {drop: [i for i, stored in enumerate(held) if drop < stored] for drop in drops}

        def replay(drop: int) -> np.ndarray:
            future = pool.submit(job, "simulate", range(drop, drop + 1), active[drop])
            return future.result()[0][:, 0]

        with _global_generators_kept():
            # Drops use a table of the amplifier, so a replay would not call its function.
            if (amplifier := functions.get("amplifiers")) and not _is_repeatable(amplifier):
                self._warn({"amplifiers": amplifier})
                return None
            replays = {drop: (replay(drop), replay(drop)) for drop in drops}
        if any(any(_differences(*pair)) for pair in replays.values()):
            self._warn(functions)
            return None
        measurements = 0
        for drop, (records, _) in replays.items():
            stored = [store.drop(job.configurations[i].index, drop) for i in active[drop]]
            predicted, measured = _differences(stored, records)
            # Rounding can tip a receiver's decision, so one measurement alone proves nothing.
            measurements += measured
            if predicted or measurements >= min(2, len(drops)):
                return drop
        return None

    def _warn(self, suspects: dict[str, Guarded]) -> None:
        if not _titles(suspects) <= self._warned:
            self._warned |= _titles(suspects)
            advice = "".join(f" {_ADVICE[kind]}" for kind in suspects if kind in _ADVICE)
            warnings.warn(
                f"{_either(suspects)} gave two answers for the same drop: it keeps state, or draws "
                "random numbers of its own. So these results depend on the order of the work and "
                "cannot be repeated, and a stored study cannot tell if the function has changed."
                + advice,
                InputWarning,
                stacklevel=2,
            )


def _stored_drops(job: "Job", store: Store) -> int:
    return max(store.count(configuration.index) for configuration in job.configurations)


def _titles(functions: dict[str, Guarded]) -> frozenset[str]:
    return frozenset(function.title for function in functions.values())


def _either(functions: dict[str, Guarded]) -> str:
    return " or ".join(function.label() for function in functions.values())


def _is_repeatable(amplifier: Guarded) -> bool:
    first, second = (np.array(amplifier(_AMPLIFIER_POWERS.copy())) for _ in range(2))
    return np.allclose(first, second, rtol=_TOLERANCE, atol=0)


def _differences(these: Sequence[np.ndarray] | np.ndarray, those: np.ndarray) -> tuple[bool, bool]:
    """Compare two sets of records [configuration][user] of one drop.

    The first answer says whether the schedule or any user's predicted SINR differs. The second
    says whether the measured SINR of most users does.
    """
    predicted = measured = False
    for pair in zip(these, those, strict=True):
        one, other = both = blank_records(2, max(map(len, pair)))
        one[: len(pair[0])], other[: len(pair[1])] = pair
        served = both[:, one["candidate"] >= 0]
        same_shares = np.allclose(one["time_share"], other["time_share"], equal_nan=True)
        if not (np.array_equal(*both["candidate"]) and same_shares):
            return True, True
        if served.size:
            gaps = [_relative_gap(served[name]) for name in ("sinr_ideal", "sinr_analytic")]
            predicted |= bool(np.max(gaps) > _TOLERANCE)
            measured |= bool(np.median(_relative_gap(served["sinr"])) > _TOLERANCE)
    return predicted, measured


def _relative_gap(sinr: np.ndarray) -> np.ndarray:
    """How far apart the two rows of `sinr` [2, user] are, relative to the SINR or its floor."""
    first, second = np.nan_to_num(np.arcsinh(sinr.astype(float) / _SINR_FLOOR))
    return np.abs(first - second)


@contextmanager
def _global_generators_kept() -> Iterator[None]:
    """Restore Python's and NumPy's global generators, so that replays do not advance them."""
    states = random.getstate(), np.random.get_state()  # noqa: NPY002
    try:
        yield
    finally:
        random.setstate(states[0])
        np.random.set_state(states[1])  # noqa: NPY002
