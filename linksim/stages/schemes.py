"""The built-in schedulers and precoders, by name."""

import warnings
from collections.abc import Mapping
from typing import TypeVar

import numpy as np

from channels.errors import InputError, InputWarning, suggest
from channels.signatures import SpaceTimeSignatures
from linksim.scenario.near_misses import name_hint
from linksim.schemes.precoders.design import Design
from linksim.schemes.schedulers.builtin import SCHEDULERS
from linksim.schemes.schedulers.request import Request
from linksim.stages.checks import finite_array, require_number
from linksim.transmitter.registry import KINDS, PRECODERS

T = TypeVar("T")


def schedule(scheduler: str, candidates: SpaceTimeSignatures, request: Request) -> list[np.ndarray]:
    """User scheduling: the indices of the candidates that are served in each time slot.

    `scheduler` is a built-in one. "sus" is semi-orthogonal user selection (Yoo and Goldsmith,
    2006): it adds the user with the largest channel component orthogonal to those chosen. "sds"
    does the same on space-time signatures. Here, two users share a direction, so one is left out:

    >>> import numpy as np
    >>> from channels import PlanarArray
    >>> from linksim.stages import Request, Signatures, schedule
    >>> directions, gain = np.array([[0, 0], [0, 0], [0.25, 0]]), np.array([1, 0.9, 0.8])
    >>> users = Signatures(PlanarArray(4, 4), 1, directions, np.zeros(3), gain)
    >>> schedule("sus", users, Request(served=2))[0].tolist()
    [0, 2]
    """
    if not 1 <= request.served <= len(candidates):
        raise InputError(f"served = {request.served}: it must be from 1 to {len(candidates)}.")
    return list(find("schedule", "scheduler", scheduler, SCHEDULERS)(candidates, request))


def precode(precoder: str, channel: np.ndarray, noise_variance: float = 0.0) -> np.ndarray:
    """Multi-user precoding: weights [snapshot, element, user], at a mean power of 1.

    `precoder` is a built-in one, and `channel` is the gain [user, snapshot, element]. User k
    receives channel[k, l] @ weights[l] in snapshot l. With H the channel, "zf" (zero forcing) is
    proportional to Hᴴ(HHᴴ)⁻¹, and "stab" is the same with the snapshots side by side in H.

    >>> import numpy as np
    >>> from linksim.stages import precode
    >>> channel = np.array([[[1, 0]], [[1, 1]]])
    >>> abs(channel[:, 0] @ precode("zf", channel)[0]).round(3).tolist()
    [[0.577, 0.0], [0.0, 0.577]]
    """
    design = design_for("precode", precoder, channel, noise_variance)
    if any(kind.applies(design) for kind in KINDS):
        warnings.warn(
            f'precode: the weights of "{precoder}" do not separate the users without their '
            f"{'modulo' if design.turn_cycles is None else 'assigned phases'}, which weights "
            "leave out. Send it with stages.OfdmTransmitter, linksim.run or linksim.probe.",
            InputWarning,
            stacklevel=2,
        )
    return design.weights


def design_for(where: str, precoder: str, channel: np.ndarray, noise_variance: float) -> Design:
    chosen = find(where, "precoder", precoder, PRECODERS)
    channel = finite_array("channel", channel, user=None, snapshot=None, element=None)
    variance = finite_array("noise_variance", noise_variance).item()
    require_number("noise_variance", variance, 0, np.inf)
    return chosen.alone(np.asarray(channel, complex), variance)


def find(where: str, kind: str, name: str, known: Mapping[str, T]) -> T:
    if name not in known:
        hint = name_hint(kind, name) or suggest(name, known)
        raise InputError(f'{where}: there is no {kind} "{name}". {hint}')
    return known[name]
