"""Schedulers. Each gives groups of candidate indices; the groups take turns, for equal times."""

from collections.abc import Callable, Sequence

import numpy as np

from linksim.schemes.schedulers.multicell import MulticellSelection
from linksim.schemes.signatures import Request, Signatures

Scheduler = Callable[[Signatures, Request], Sequence[np.ndarray]]


def first(candidates: Signatures, request: Request) -> list[np.ndarray]:
    """No selection: the first `served` candidates."""
    return [np.arange(request.served)]


def sds(candidates: Signatures, request: Request) -> list[np.ndarray]:
    """Semi-orthogonal selection over the precoder's snapshots: the paper's Algorithm 1."""
    from linksim.schemes.schedulers.semi_orthogonal import select_semi_orthogonal

    axes = candidates.dirichlet_axes()
    return [select_semi_orthogonal(*axes, candidates.gain, request.served, float(request.alpha))]


def sus(candidates: Signatures, request: Request) -> list[np.ndarray]:
    """Semi-orthogonal selection that is blind to Doppler."""
    return sds(candidates.spatial(), request)


def icibs(candidates: Signatures, request: Request) -> list[np.ndarray]:
    """Drop the user most correlated with the rest, until `served` remain (Chaves et al.)."""
    correlation = candidates.correlation()
    load = correlation.sum(axis=1)
    for _ in range(len(candidates) - request.served):
        worst = load.argmax()
        load -= correlation[worst]
        load[worst] = -np.inf
    return [np.flatnonzero(np.isfinite(load))]


def saug(candidates: Signatures, request: Request) -> list[np.ndarray]:
    """Split the first `served` so that no group has two users in one spatial resolution bin."""
    lengths = np.array([candidates.array.nx, candidates.array.ny])
    # An axis with one element resolves nothing, so it has one bin.
    bins = np.floor(candidates.spatial_frequency[: request.served] * lengths) % lengths
    same_bin = np.all(bins[:, None] == bins[None, :], axis=2)
    turn = np.tril(same_bin, -1).sum(axis=1)
    return [np.flatnonzero(turn == group) for group in range(turn.max() + 1)]


def slots(candidates: Signatures, request: Request) -> list[np.ndarray]:
    """Fill slots of near-equal size by SUS, each from the candidates not yet served."""
    waiting = np.arange(len(candidates))
    groups = []
    for places in request.slot_sizes():
        (picked,) = sus(candidates.take(waiting), Request(places, request.alpha))
        groups.append(waiting[picked])
        waiting = np.delete(waiting, picked)
    return groups


def exchange(candidates: Signatures, request: Request) -> list[np.ndarray]:
    """`slots`, then improved by exchange: the like-for-like rival of stab-assigned."""
    from linksim.schemes.schedulers.exchange import exchange
    from linksim.schemes.schedulers.semi_orthogonal import correlations

    gram = correlations(*candidates.spatial().dirichlet_axes())
    gram *= np.outer(candidates.gain, candidates.gain) + 1e-150
    return exchange(gram, slots(candidates, request))


joint, joint_slots = MulticellSelection(slotted=False), MulticellSelection(slotted=True)
SLOTTED = (slots, exchange, joint_slots)
"""Those that share the time out among `stab.repetitions` slots."""
SCHEDULERS: dict[str, Scheduler] = {
    "sds": sds,
    "sus": sus,
    "icibs": icibs,
    "saug": saug,
    "slots": slots,
    "exchange": exchange,
    "joint": joint,
    "joint-slots": joint_slots,
}
