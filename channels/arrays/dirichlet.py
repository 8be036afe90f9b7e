"""The correlations of a rectangular array's signatures, in closed form.

With the array and the snapshots both centred, the inner product of two signatures is real: a
product of three Dirichlet kernels. So no vector of length M × L is ever formed.
"""

import numpy as np

from channels.kernels.jit import kernel


@kernel
def sine_table(frequencies: np.ndarray, lengths: np.ndarray) -> np.ndarray:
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
def correlate(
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
    table = sine_table(frequencies, lengths)
    out = np.empty((frequencies.shape[1], frequencies.shape[1]))
    for user in range(len(out)):
        correlate(frequencies, lengths, table, user, out[user])
    return out
