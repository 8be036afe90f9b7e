"""The built-in schedulers and precoders, by name."""

import warnings
from collections.abc import Mapping
from typing import TypeVar

import numpy as np

from channels.errors import InputError, InputWarning, suggest
from channels.signatures import SpaceTimeSignatures
from linksim.schemes.schedulers.builtin import SCHEDULERS
from linksim.schemes.schedulers.request import Request
from linksim.transmitter.registry import KINDS, PRECODERS

T = TypeVar("T")


def schedule(scheduler: str, candidates: SpaceTimeSignatures, request: Request) -> list[np.ndarray]:
    """The candidate indices that a built-in scheduler, such as "sds", serves in each time slot."""
    if not 1 <= request.served <= len(candidates):
        raise InputError(f"served = {request.served}: it must be from 1 to {len(candidates)}.")
    return list(_find("schedule", "scheduler", scheduler, SCHEDULERS)(candidates, request))


def precode(precoder: str, channel: np.ndarray, noise_variance: float = 0.0) -> np.ndarray:
    """[snapshot, element, user]: a built-in precoder, such as "stab", at a mean power of 1.

    `channel` is the physical gain [user, snapshot, element].
    """
    chosen = _find("precode", "precoder", precoder, PRECODERS)
    design = chosen.alone(np.asarray(channel, complex), noise_variance)
    if any(kind.applies(design) for kind in KINDS):
        warnings.warn(
            f'precode: the weights of "{precoder}" do not separate the users without their '
            f"{'modulo' if design.turn_cycles is None else 'assigned phases'}, which the stages "
            "leave out. Send it with linksim.run or linksim.probe.",
            InputWarning,
            stacklevel=2,
        )
    return design.weights


def _find(where: str, kind: str, name: str, known: Mapping[str, T]) -> T:
    if name not in known:
        raise InputError(f'{where}: there is no {kind} "{name}". {suggest(name, known)}')
    return known[name]
