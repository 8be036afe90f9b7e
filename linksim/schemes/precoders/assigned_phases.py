"""STAB in which the satellite chooses the signatures, so that no terminal needs to move."""

from collections.abc import Callable

import numpy as np

from linksim.schemes.precoders.design import Design, turns
from linksim.schemes.precoders.linear import zero_forcing
from linksim.schemes.schedulers.exchange import exchange

TURNS_PER_BIN = 16
ROUNDS = 12
LOADING = 1e-7
"""Of a user's energy. It keeps the search's inverse finite, and the precoder does without it."""
BETTER = 1 - 1e-6
"""A turn must lower the cost to this share, so that rounding cannot choose between twins."""


def assigned(channel: np.ndarray, noise_variance: float, search: Callable | None = None) -> Design:
    """Zero forcing over turns that are chosen, one user at a time, to lower tr(Ḡ⁻¹).

    Turns a whole bin apart are slots by another name. So the search starts from the best slots.
    """
    from linksim.schemes.precoders.phase_search import search_phases

    users, snapshots, _ = channel.shape
    gram = channel[:, 0] @ channel[:, 0].conj().T
    gram.flat[:: users + 1] *= 1 + LOADING
    cycles = np.arange(TURNS_PER_BIN * snapshots) / (TURNS_PER_BIN * snapshots)
    signatures = turns(cycles, snapshots) / np.sqrt(snapshots)
    first, dealt = np.zeros(users, np.int64), np.arange(users) % snapshots
    for slot, members in enumerate(
        exchange(gram, [np.flatnonzero(dealt == n) for n in range(min(snapshots, users))])
    ):
        first[members] = slot * TURNS_PER_BIN
    chosen = cycles[(search or search_phases)(gram, signatures, first, ROUNDS, BETTER)]
    turned = turns(chosen, snapshots)[..., None] * channel[:, :1]
    return Design(zero_forcing(turned, 0.0), turn_cycles=chosen)
