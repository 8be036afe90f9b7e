"""The built-in schedulers. Each gives groups of candidate indices, one for each time slot."""

from collections.abc import Callable, Sequence

import numpy as np

from channels.signatures import SpaceTimeSignatures
from linksim.schemes.schedulers.multicell import MulticellSelection
from linksim.schemes.schedulers.over_time import Scheduler, proportional_fair, round_robin
from linksim.schemes.schedulers.request import Request

SchedulerFunction = Callable[[SpaceTimeSignatures, Request], Sequence[np.ndarray]]


def first(candidates: SpaceTimeSignatures, request: Request) -> list[np.ndarray]:
    """No selection: the first `served` candidates."""
    return [np.arange(request.served)]


def sds(candidates: SpaceTimeSignatures, request: Request) -> list[np.ndarray]:
    """Space-Doppler selection: semi-orthogonal selection on the space-time signatures."""
    from linksim.schemes.schedulers.semi_orthogonal import select

    return [select([candidates], np.array([request.served]), request.alpha)]


def sus(candidates: SpaceTimeSignatures, request: Request) -> list[np.ndarray]:
    """Semi-orthogonal user selection on the spatial signatures, which is blind to Doppler."""
    return sds(candidates.spatial(), request)


def icibs(candidates: SpaceTimeSignatures, request: Request) -> list[np.ndarray]:
    """Drop the user most correlated with the rest, until `served` remain (Chaves et al.)."""
    correlation = candidates.correlation()
    load = correlation.sum(axis=1)
    for _ in range(len(candidates) - request.served):
        worst = load.argmax()
        load -= correlation[worst]
        load[worst] = -np.inf
    return [np.flatnonzero(np.isfinite(load))]


def saug(candidates: SpaceTimeSignatures, request: Request) -> list[np.ndarray]:
    """Split the first `served` so that no group has two users in one spatial resolution bin."""
    array = candidates.array
    bins = np.floor(candidates.spatial_frequency[: request.served] * array.bins)
    bins *= np.array(array.layout.aperture_wavelengths) > 0  # one row resolves nothing across it
    if array.is_rectangular_grid:  # its bins repeat, as its beams do
        bins %= array.nx, array.ny
    same_bin = np.all(bins[:, None] == bins[None, :], axis=2)
    slot = np.tril(same_bin, -1).sum(axis=1)
    return [np.flatnonzero(slot == group) for group in range(slot.max() + 1)]


def slots(candidates: SpaceTimeSignatures, request: Request) -> list[np.ndarray]:
    """Fill slots of near-equal size by SUS, each from the candidates not yet served."""
    waiting = np.arange(len(candidates))
    groups = []
    for places in request.slot_sizes():
        (picked,) = sus(candidates.take(waiting), Request(places, request.alpha))
        groups.append(waiting[picked])
        waiting = np.delete(waiting, picked)
    return groups


def exchange(candidates: SpaceTimeSignatures, request: Request) -> list[np.ndarray]:
    """`slots`, then improved by exchange: the like-for-like rival of stab-assigned."""
    from linksim.schemes.schedulers.exchange import exchange

    gram = candidates.spatial().normalised_gram()
    gram *= np.outer(candidates.gain, candidates.gain) + 1e-150
    return exchange(gram, slots(candidates, request))


joint, joint_slots = MulticellSelection(slotted=False), MulticellSelection(slotted=True)
SLOTTED = (slots, exchange, joint_slots)
"""Those that share the time out among `stab.repetitions` slots."""
SCHEDULERS: dict[str, SchedulerFunction] = {
    "sds": sds,
    "sus": sus,
    "icibs": icibs,
    "saug": saug,
    "slots": slots,
    "exchange": exchange,
    "joint": joint,
    "joint-slots": joint_slots,
    "rr": Scheduler(round_robin, over_time=True),
    "pf": Scheduler(proportional_fair, over_time=True),
}
