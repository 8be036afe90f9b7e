"""Whether a user's own functions still give the stored drops, and give one answer to a question."""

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
from linksim.extensions.kinds import KINDS
from linksim.records import blank_records
from linksim.results.changes import NEW_NAME
from linksim.results.folder import WAY_OUT
from linksim.results.store import Store
from linksim.scenario import Scenario
from linksim.study.replay import Replay
from linksim.study.workers import Pool

if TYPE_CHECKING:
    from linksim.plan import Job

_STORED_DROPS, _LEAST_PER_JOB = 64, 4
_FRESH_DROPS = 8
_TOLERANCE = 1e-4  # relative; float32 samples differ by about 1e-6 between processors
_SINR_FLOOR = 1e-3  # under it lies what a singular channel makes of rounding
_MARGIN = 30
"""A difference must be this many times what stirred rounding makes, to count."""
# Along the link: the first of these that differs, and the kinds that can have changed it.
_STAGES = {
    "candidate": ("schedulers",),
    "sinr_ideal": ("precoders", "combiners"),
    "sinr_analytic": ("fading_models",),
    "sinr": ("amplifiers", "fading_models", "combiners"),
}
_SUPPORTED = {
    "precoders": "Give a precoder the parameters `drop` and `generator`, with no defaults.",
    "schedulers": "In a scheduler, use request.drop and request.generator.",
    "fading_models": "In a fading model, use streams.drop, clock.frame and streams.generator().",
    "combiners": "A combiner must depend on its arguments alone.",
    "amplifiers": "An amplifier is tabulated once, and must depend on the power alone.",
}


class Audit:
    """Runs a few stored drops again. It warns once of each function."""

    def __init__(self, own: Extensions, scenario: Scenario) -> None:
        self._own, self._scenario = own, scenario
        self._warned: set[str] = set()

    def require_unchanged(
        self, jobs: Sequence["Job"], pool: Pool, store: Store, path: Path
    ) -> None:
        """Refuse the drops of an earlier run if the functions now give others."""
        using = [job for job in jobs if self._functions(job) and _held(job, store)]
        for job in using:
            count = max(_STORED_DROPS // len(using), _LEAST_PER_JOB)
            if found := self._replay(job, pool, store, count):
                drop, suspects = found
                raise InputError(
                    f"{_either(suspects)} has changed since the results in {path} were stored: "
                    f"drop {drop} of {job.cells[0].scheme} now comes out otherwise. Restore the "
                    "function and whatever it reads; if they are as they were, linksim itself has "
                    f"changed. {NEW_NAME} {WAY_OUT}"
                )

    def warn_unless_repeatable(self, jobs: Sequence["Job"], pool: Pool, store: Store) -> None:
        """Call it after the run: earlier, its questions would move a function's state."""
        # One job stands for all that have the same functions.
        alike = {tuple(f.title for f in self._functions(job).values()): job for job in jobs}
        for titles, job in alike.items():
            if titles and self._warned.isdisjoint(titles):
                count = min(max(_held(job, store) // 4, 2), _FRESH_DROPS)
                if found := self._replay(job, pool, store, count):
                    self._warn(found[1])

    def _functions(self, job: "Job") -> dict[str, Guarded]:
        if not any(vars(self._own).values()):
            return {}
        found = self._own.in_use(job.cells[0].scheme, job.cells[0].point)
        if "combiners" in found and job.link.snapshots == 1:
            del found["combiners"]
        return found

    def _replay(
        self, job: "Job", pool: Pool, store: Store, count: int
    ) -> tuple[int, dict[str, Guarded]] | None:
        """A drop that differs from the stored one, and the functions that can have caused it.

        A function that gives two answers gets a warning instead, as nothing more can be told.
        """
        functions = self._functions(job)
        replay = Replay(job, functions.get("amplifiers"))
        held = [store.count(cell.index) for cell in job.cells]
        drops = np.unique(np.linspace(0, max(held) - 1, count).round().astype(int)).tolist()
        active = {drop: [i for i, cell in enumerate(held) if drop < cell] for drop in drops}
        with _global_generators_kept():
            futures = [pool.submit(replay, "twice", drop, active[drop]) for drop in drops]
            answers = [future.result()[0] for future in futures]
        if fickle := set().union(*(kinds for _, kinds in answers)):
            for kind in sorted(fickle):
                self._warn({kind: functions[kind]})
            return None
        measured = 0
        for drop, (records, _) in zip(drops, answers, strict=True):
            stored = [store.drop(job.cells[i].index, drop) for i in active[drop]]
            gaps = _gaps(stored, records)
            if not (gaps > _TOLERANCE).any():
                continue
            stirred = [pool.submit(replay, "stirred", drop, active[drop], salt) for salt in (0, 1)]
            rounding = np.max([_gaps(f.result()[0], records) for f in stirred], axis=0)
            differs = (gaps > _TOLERANCE + _MARGIN * rounding).any(axis=0)
            # Rounding can tip a receiver's decision, so one measurement alone proves nothing.
            measured += differs[-1]
            if differs[:-1].any() or measured >= min(2, len(drops)):
                full = all(
                    (row["candidate"][: job.users] >= 0).all() for row in (*stored, *records)
                )
                return drop, self._suspects(functions, list(_STAGES)[differs.argmax()], full)
        return None

    def _suspects(
        self, functions: dict[str, Guarded], stage: str, full: bool
    ) -> dict[str, Guarded]:
        keys = ("users.served", "stab.repetitions", "selection.alpha")
        tuned = any(p.get(key) == "auto" for _, p in self._scenario.points() for key in keys)
        # A change late in the link reaches its start through the settings that are tuned.
        kinds = (
            [kind for kind in KINDS if kind != "amplifiers"]
            if tuned and stage != "sinr"
            else _STAGES[stage]
        )
        if stage == "candidate" and not full:  # a user who is given no power is not served
            kinds = [*kinds, "precoders"]
        return {kind: functions[kind] for kind in kinds if kind in functions} or functions

    def _warn(self, suspects: dict[str, Guarded]) -> None:
        if not (titles := {function.title for function in suspects.values()}) <= self._warned:
            self._warned |= titles
            warnings.warn(
                f"{_either(suspects)} gave two answers to one question: it keeps state, or draws "
                "random numbers of its own. So these results depend on the order of the work and "
                "cannot be repeated, and a stored study cannot tell if the function has changed. "
                + " ".join(_SUPPORTED[kind] for kind in suspects),
                InputWarning,
                stacklevel=2,
            )


def _held(job: "Job", store: Store) -> int:
    return max(store.count(cell.index) for cell in job.cells)


def _either(functions: dict[str, Guarded]) -> str:
    return " or ".join(function.label() for function in functions.values())


def _gaps(these: Sequence[np.ndarray], those: np.ndarray) -> np.ndarray:
    """[cell, stage]: how far apart two sets of records [cell][user] of one drop are."""
    gaps = np.zeros((len(these), len(_STAGES)))
    for row, pair in zip(gaps, zip(these, those, strict=True), strict=True):
        one, other = both = blank_records(2, max(map(len, pair)))
        one[: len(pair[0])], other[: len(pair[1])] = pair
        served = both[:, one["candidate"] >= 0]
        shares = np.isclose(served["time_share"][0], served["time_share"][1], equal_nan=True)
        if not (np.array_equal(*both["candidate"]) and shares.all()):
            row[:] = 1e3
        elif served.size:
            for column, name in enumerate(list(_STAGES)[1:], 1):
                level = np.nan_to_num(np.arcsinh(served[name].astype(float) / _SINR_FLOOR))
                apart = np.abs(level[0] - level[1])
                row[column] = np.median(apart) if name == "sinr" else apart.max()
    return gaps


@contextmanager
def _global_generators_kept() -> Iterator[None]:
    """A program that seeds them once gets the numbers that it would without these questions."""
    states = random.getstate(), np.random.get_state()  # noqa: NPY002
    try:
        yield
    finally:
        random.setstate(states[0])
        np.random.set_state(states[1])  # noqa: NPY002
