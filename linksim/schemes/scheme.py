"""A scheme, and the built-in precoders and schedulers by name."""

import inspect
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from channels.errors import InputError, InputWarning, suggest
from channels.streams import Streams
from linksim.schemes.precoders.base import PRECODERS, Precoder
from linksim.schemes.schedulers.builtin import SCHEDULERS, SLOTTED, Scheduler, saug
from linksim.schemes.schedulers.multicell import MulticellSelection
from linksim.schemes.signatures import Request, Signatures

T = TypeVar("T")


@dataclass(frozen=True)
class Scheme:
    """A precoder with a scheduler."""

    name: str
    precoder: Precoder
    scheduler: Scheduler

    @property
    def is_slotted(self) -> bool:
        return self.scheduler in SLOTTED

    def group_size(self, request: Request) -> int | None:
        """The most users that are served at once; None if that depends on the drop."""
        if self.precoder.one_at_a_time:
            return 1
        if self.scheduler is saug:
            return None
        return -(-request.served // request.slots) if self.is_slotted else request.served

    def groups(
        self, cells: Sequence[Signatures], request: Request, rng: Streams
    ) -> list[list[np.ndarray]]:
        """For each cell's candidates, the indices of each group that is served together."""
        asked = request.served, request.alpha, request.slots, rng.drop, rng.seed
        if isinstance(joint := inspect.unwrap(self.scheduler), MulticellSelection):
            found = joint.together(cells, Request(*asked))
        else:
            found = [list(self.scheduler(one, Request(*asked, n))) for n, one in enumerate(cells)]
        if self.precoder.one_at_a_time:
            return [list(np.concatenate(groups)[:, None]) for groups in found]
        return found


def schedule(scheduler: str, candidates: Signatures, request: Request) -> list[np.ndarray]:
    """The groups of candidate indices that a built-in scheduler, such as "sds", serves in turn."""
    if not 1 <= request.served <= len(candidates):
        raise InputError(f"served = {request.served}: it must be from 1 to {len(candidates)}.")
    return list(_find("schedule", "scheduler", scheduler, SCHEDULERS)(candidates, request))


def precode(precoder: str, channel: np.ndarray, noise_variance: float = 0.0) -> np.ndarray:
    """[snapshot, element, user]: a built-in precoder, such as "stab", at a mean power of 1.

    `channel` is the physical gain [user, snapshot, element].
    """
    chosen = _find("precode", "precoder", precoder, PRECODERS)
    design = chosen.alone(np.asarray(channel, complex), noise_variance)
    if design.turn_cycles is not None or design.folded.any():
        warnings.warn(
            f'precode: the weights of "{precoder}" do not separate the users without their '
            f"{'modulo' if design.turn_cycles is None else 'assigned turns'}, which the stages "
            "leave out. Send it with linksim.run or linksim.probe.",
            InputWarning,
            stacklevel=2,
        )
    return design.weights


def _find(where: str, kind: str, name: str, known: Mapping[str, T]) -> T:
    if name not in known:
        raise InputError(f'{where}: there is no {kind} "{name}". {suggest(name, known)}')
    return known[name]
