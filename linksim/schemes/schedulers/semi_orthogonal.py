"""Semi-orthogonal user selection (Yoo and Goldsmith, 2006), the paper's Algorithm 1.

Each step takes the user whose signature has the most energy outside the span of those already
taken. That is a pivoted Cholesky factorisation of the users' Gram matrix.
"""

from collections.abc import Sequence

import numpy as np

from channels.arrays.dirichlet import correlate, sine_table
from channels.kernels.jit import kernel
from channels.signatures import SpaceTimeSignatures

_RANK_FLOOR = 1e-12
"""A residual under this share of a user's energy is rounding, not a new direction."""


def select(cells: Sequence[SpaceTimeSignatures], served: np.ndarray, alpha: float) -> np.ndarray:
    """Indices into all the cells' users, as they are taken: at most `served` [cell] from each.

    A user whose correlation with one taken from its own cell reaches `alpha` is passed over.
    """
    gain = np.concatenate([one.gain for one in cells])
    cell = np.repeat(np.arange(len(cells)), [len(one) for one in cells])
    if axes := [along for one in cells if (along := one.dirichlet_axes())]:
        frequencies = np.concatenate([along for along, _ in axes], axis=1)
        return select_dirichlet(frequencies, axes[0][1], gain, cell, served, float(alpha))
    steering, in_time = map(np.concatenate, zip(*(one.factors() for one in cells), strict=True))
    return select_general(steering, in_time, gain, cell, served, alpha)


def select_general(
    steering: np.ndarray,
    in_time: np.ndarray,
    gain: np.ndarray,
    cell: np.ndarray,
    served: np.ndarray,
    alpha: float,
) -> np.ndarray:
    """For signatures with the factors `steering` [user, element] and `in_time` [user, snapshot]."""
    places, residual, chosen = served.copy(), np.ones(len(gain)), list[int]()
    factor, eligible = np.zeros((places.sum(), len(gain)), complex), places[cell] > 0
    # Of users that tie, as at equal ranges, rounding must not choose.
    energy = gain**2 * (1 - 1e-12 * np.arange(len(gain)))
    while eligible.any():
        best = int(np.where(eligible, np.maximum(residual, _RANK_FLOOR) * energy, -1).argmax())
        row = (steering @ steering[best].conj()) * (in_time @ in_time[best].conj())
        row /= steering.shape[1] * in_time.shape[1]
        places[cell[best]] -= 1
        eligible &= places[cell] > 0
        eligible[best] = False
        if alpha < 1:
            eligible &= (np.abs(row) < alpha) | (cell != cell[best])
        if residual[best] > _RANK_FLOOR:
            earlier = factor[: len(chosen)]
            row = (row - earlier[:, best].conj() @ earlier) / np.sqrt(residual[best])
            factor[len(chosen)] = row
            residual -= np.abs(row) ** 2
        chosen.append(best)
    return np.array(chosen, np.int64)


@kernel
def select_dirichlet(
    frequencies: np.ndarray,
    lengths: np.ndarray,
    gain: np.ndarray,
    cell: np.ndarray,
    served: np.ndarray,
    alpha: float,
) -> np.ndarray:
    """`select_general` for signatures whose correlations have a closed form."""
    users, places = len(gain), served.copy()
    table = sine_table(frequencies, lengths)
    residual, open_to = np.ones(users), np.ones(users, np.bool_)
    factor = np.zeros((places.sum(), users))
    chosen = np.empty(len(factor), np.int64)
    for step in range(len(chosen)):
        best, most = -1, -1.0
        for user in range(users):
            energy = max(residual[user], _RANK_FLOOR) * gain[user] ** 2
            if open_to[user] and places[cell[user]] and energy > most:
                best, most = user, energy
        if best < 0:
            return chosen[:step]
        chosen[step], open_to[best] = best, False
        places[cell[best]] -= 1
        row = factor[step]
        correlate(frequencies, lengths, table, best, row)
        for user in range(users):
            if alpha < 1 and abs(row[user]) >= alpha and cell[user] == cell[best]:
                open_to[user] = False
        scale = 1 / np.sqrt(residual[best]) if residual[best] > _RANK_FLOOR else 0.0
        for earlier in range(step):
            weight = factor[earlier, best]
            for user in range(users):
                row[user] -= weight * factor[earlier, user]
        for user in range(users):
            row[user] *= scale
            residual[user] -= row[user] ** 2
    return chosen


def select_semi_orthogonal_numpy(channel: np.ndarray, served: int, alpha: float) -> np.ndarray:
    """The readable twin of `select` in one cell, on the vectors [user, dimension]."""
    unit = channel / np.linalg.norm(channel, axis=1, keepdims=True)
    residual, pool = channel.copy(), np.arange(len(channel))
    chosen: list[int] = []
    while len(chosen) < served and len(pool):
        best = pool[np.argmax(np.linalg.norm(residual[pool], axis=1))]
        chosen.append(best)
        basis = residual[best] / np.linalg.norm(residual[best])
        residual -= np.outer(residual @ basis.conj(), basis)
        pool = pool[pool != best]
        if alpha < 1:
            pool = pool[np.abs(unit[pool] @ unit[best].conj()) < alpha]
    return np.array(chosen)
