"""User selection from closed-form correlations.

With the array and the snapshots both centred, the inner product of two signatures is real: a
product of three Dirichlet kernels. So no vector of length M × L is ever formed.
"""

import numpy as np

from channels.kernels.jit import kernel

_RANK_FLOOR = 1e-12
"""A residual under this share of a user's energy is rounding, not a new direction."""


@kernel
def _sines(frequencies: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """[axis, (sin πf, cos πf, sin πnf, cos πnf), user]"""
    table = np.empty((3, 4, frequencies.shape[1]))
    for axis in range(3):
        for user in range(frequencies.shape[1]):
            angle = np.pi * frequencies[axis, user]
            table[axis, 0, user], table[axis, 1, user] = np.sin(angle), np.cos(angle)
            angle *= lengths[axis]
            table[axis, 2, user], table[axis, 3, user] = np.sin(angle), np.cos(angle)
    return table


@kernel
def _correlate(
    frequencies: np.ndarray, lengths: np.ndarray, table: np.ndarray, user: int, out: np.ndarray
) -> None:
    """Fill `out` [user] with everyone's signed correlation with `user`."""
    out[:] = 1.0
    for axis in range(3):
        n = lengths[axis]
        if n == 1:
            continue
        sin_1, cos_1, sin_n, cos_n = table[axis, 0], table[axis, 1], table[axis, 2], table[axis, 3]
        for other in range(len(out)):
            below = sin_1[other] * cos_1[user] - cos_1[other] * sin_1[user]
            if abs(below) > 1e-3:
                out[other] *= (sin_n[other] * cos_n[user] - cos_n[other] * sin_n[user]) / (
                    n * below
                )
                continue
            # The difference formulas cancel near a peak, so measure from the peak instead.
            difference = frequencies[axis, other] - frequencies[axis, user]
            peak = np.rint(difference)
            angle = np.pi * (difference - peak)
            if angle != 0:
                out[other] *= np.sin(n * angle) / (n * np.sin(angle))
            if peak * (n - 1) % 2 == 1:
                out[other] = -out[other]


@kernel
def correlations(frequencies: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """[user, user], with their signs, from `Signatures.dirichlet_axes`."""
    table = _sines(frequencies, lengths)
    out = np.empty((frequencies.shape[1], frequencies.shape[1]))
    for user in range(len(out)):
        _correlate(frequencies, lengths, table, user, out[user])
    return out


def select_semi_orthogonal(
    frequencies: np.ndarray, lengths: np.ndarray, gain: np.ndarray, served: int, alpha: float
) -> np.ndarray:
    """The paper's Algorithm 1, as a pivoted Cholesky factorisation of the correlation matrix."""
    cell = np.zeros(len(gain), np.int64)
    return select_in_cells(frequencies, lengths, gain, cell, np.array([served]), alpha)


@kernel
def select_in_cells(
    frequencies: np.ndarray,
    lengths: np.ndarray,
    gain: np.ndarray,
    cell: np.ndarray,
    served: np.ndarray,
    alpha: float,
) -> np.ndarray:
    """The same over several cells, numbered in `cell` [user], with `served` [cell] in each."""
    users, places = len(gain), served.copy()
    table = _sines(frequencies, lengths)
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
        _correlate(frequencies, lengths, table, best, row)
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
    """The readable twin of `select_semi_orthogonal`, on the vectors [user, dimension]."""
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
