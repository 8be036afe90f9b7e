"""STAB in which the satellite chooses the signatures, so that no terminal needs to move."""

from collections.abc import Callable

import numpy as np

from channels.signatures import phasors
from linksim.schemes.precoders.design import Design
from linksim.schemes.precoders.linear import zero_forcing
from linksim.schemes.schedulers.exchange import exchange

ROTATIONS_PER_BIN = 16
ROUNDS = 12
DIAGONAL_LOADING = 1e-7
"""A share of each user's energy. It keeps the search's inverse finite; the precoder has none."""
BETTER = 1 - 1e-6
"""A new rotation must lower the cost to this share, so that rounding cannot break a tie."""


def assigned(channel: np.ndarray, noise_variance: float, search: Callable | None = None) -> Design:
    """Space-time zero forcing with assigned phase rotations, this project's variant of STAB.

    Terminal k rotates snapshot l by exp(j2π ωₖ l), in place of its own Doppler. For the channel H
    that results, W = Hᴴ Ḡ⁻¹ with Ḡ = H Hᴴ. The SINR is proportional to 1 / tr(Ḡ⁻¹), so the ωₖ are
    chosen, one user at a time, to lower that trace.

    Rotations a whole Doppler bin (1 / L cycles) apart are orthogonal, as time slots are. So the
    search starts from the best assignment of users to time slots.
    """
    from linksim.schemes.precoders.phase_search import search_phases

    users, snapshots, _ = channel.shape
    gram = channel[:, 0] @ channel[:, 0].conj().T
    gram.flat[:: users + 1] *= 1 + DIAGONAL_LOADING
    cycles = np.arange(ROTATIONS_PER_BIN * snapshots) / (ROTATIONS_PER_BIN * snapshots)
    signatures = phasors(cycles, snapshots) / np.sqrt(snapshots)
    first, slot_of = np.zeros(users, np.int64), np.arange(users) % snapshots
    for slot, members in enumerate(
        exchange(gram, [np.flatnonzero(slot_of == n) for n in range(min(snapshots, users))])
    ):
        first[members] = slot * ROTATIONS_PER_BIN
    chosen = cycles[(search or search_phases)(gram, signatures, first, ROUNDS, BETTER)]
    rotated = phasors(chosen, snapshots)[..., None] * channel[:, :1]
    return Design(zero_forcing(rotated, 0.0), turn_cycles=chosen)
