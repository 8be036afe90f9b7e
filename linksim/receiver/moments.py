"""Kernels for the gains and covariances that combiners work from, each with its NumPy twin."""

import numpy as np

from channels.kernels.jit import brief, kernel

PIVOT_FLOOR = 1e-14
"""A pivot under this share of the trace is rounding: interference can be 160 dB over the noise."""


@brief
def solve_hermitian(matrices: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    """`np.linalg.solve` of [row, n, n] and [row, n], for small positive semi-definite matrices."""
    rows, size = vectors.shape
    out, lower = np.empty((rows, size), np.complex128), np.empty((size, size), np.complex128)
    pivot, inverse = np.empty(size), np.empty(size)
    for row in range(rows):
        floor = 1e-300
        for i in range(size):
            floor += PIVOT_FLOOR * matrices[row, i, i].real
        for i in range(size):  # L D Lᴴ, with the forward substitution
            diagonal, x = matrices[row, i, i].real, vectors[row, i] + 0j
            for j in range(i):
                entry = matrices[row, i, j] + 0j
                for k in range(j):
                    entry -= lower[i, k] * lower[j, k].conjugate() * pivot[k]
                lower[i, j] = entry * inverse[j]
                diagonal -= (entry.real**2 + entry.imag**2) * inverse[j]
                x -= lower[i, j] * out[row, j]
            pivot[i] = max(diagonal, floor)
            inverse[i], out[row, i] = 1 / pivot[i], x
        for i in range(size - 1, -1, -1):
            x = out[row, i] * inverse[i]
            for j in range(i + 1, size):
                x -= lower[j, i].conjugate() * out[row, j]
            out[row, i] = x
    return out


@brief
def matrix_statistics(
    path_gain: np.ndarray, beams: np.ndarray, noise_variance: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Gains [snr, user, snapshot] and covariances [snr, user, snapshot, snapshot].

    `path_gain` is [user, snapshot], and `beams` is [snapshot, user, sending user].
    """
    users, size = path_gain.shape
    gains = np.empty((len(noise_variance), users, size), np.complex128)
    covariance = np.empty((len(noise_variance), users, size, size), np.complex128)
    for user in range(users):
        for i in range(size):
            gains[:, user, i] = path_gain[user, i] * beams[i, user, user]
            for j in range(i + 1):
                total = 0j
                for sender in range(beams.shape[2]):
                    if sender != user:
                        total += beams[i, user, sender] * beams[j, user, sender].conjugate()
                total *= path_gain[user, i] * path_gain[user, j].conjugate()
                for snr in range(len(noise_variance)):
                    covariance[snr, user, j, i] = total.conjugate()
                    covariance[snr, user, i, j] = total + (i == j) * noise_variance[snr]
    return gains, covariance


@kernel
def block_moments(
    branches: np.ndarray, sent: np.ndarray, block: np.ndarray, blocks: int
) -> np.ndarray:
    """[user, block, n, n]: the sum over each block of v vᴴ, where v is the branches, then `sent`.

    `branches` is [user, snapshot, symbol], `sent` [user, symbol], and `block` each symbol's block.
    Only the lower triangle is filled.
    """
    users, size, count = branches.shape
    out = np.zeros((users, blocks, size + 1, size + 1), np.complex128)
    v = np.empty(size + 1, np.complex128)
    for user in range(users):
        for n in range(count):
            for i in range(size):
                v[i] = branches[user, i, n]
            v[size], b = sent[user, n], block[n]
            for i in range(size + 1):
                for j in range(i + 1):
                    out[user, b, i, j] += v[i] * v[j].conjugate()
    return out


@kernel
def leave_one_out_statistics(
    moments: np.ndarray, counts: np.ndarray, decay: float
) -> tuple[np.ndarray, np.ndarray]:
    """Gains [user, block, snapshot] and covariances, each fitted to every block but its own.

    A block's weight falls by `decay` with each block of distance. `counts` are its symbols.
    """
    users, blocks, size = moments.shape[0], moments.shape[1], moments.shape[2] - 1
    gains = np.empty((users, blocks, size), np.complex128)
    covariance = np.empty((users, blocks, size, size), np.complex128)
    symbols = leave_one_out_sum(counts.reshape(blocks, 1).astype(np.float64), decay, 1.0).ravel()
    for user in range(users):
        rails = leave_one_out_sum(moments[user].reshape(blocks, -1).view(np.float64), decay, 1.0)
        fit_statistics(rails, symbols, gains[user], covariance[user])
    return gains, covariance


@kernel
def fit_statistics(
    rails: np.ndarray, symbols: np.ndarray, gains: np.ndarray, covariance: np.ndarray
) -> None:
    """Fill `gains` [block, snapshot] and `covariance` by least squares.

    `rails` are one user's moments as floats, each block's summed over `symbols` [block].
    """
    blocks, size = gains.shape
    sums = rails.view(np.complex128).reshape(blocks, size + 1, size + 1)
    for b in range(blocks):
        inverse, share = 1 / (sums[b, size, size].real + 1e-300), 1 / (symbols[b] + 1e-300)
        for i in range(size):
            gains[b, i] = sums[b, size, i].conjugate() * inverse
            for j in range(i + 1):
                entry = (sums[b, i, j] - gains[b, i] * sums[b, size, j]) * share
                covariance[b, j, i], covariance[b, i, j] = entry.conjugate(), entry
            # With fewer symbols than snapshots, it would be singular.
            covariance[b, i, i] = entry.real + 1e-9 * share * sums[b, i, i].real + 1e-100


@kernel
def leave_one_out_sum(values: np.ndarray, decay: float, nearest: float) -> np.ndarray:
    """[block, value]: the other blocks', weighted by `nearest`, then by `decay` for each step."""
    blocks, width = values.shape
    out, later = np.zeros((blocks, width)), np.zeros(width)
    for b in range(1, blocks):
        for i in range(width):
            out[b, i] = decay * out[b - 1, i] + nearest * values[b - 1, i]
    for b in range(blocks - 2, -1, -1):
        for i in range(width):
            later[i] = decay * later[i] + nearest * values[b + 1, i]
            out[b, i] += later[i]
    return out


def leave_one_out_statistics_numpy(
    branches: np.ndarray, sent: np.ndarray, block: np.ndarray, blocks: int, decay: float
) -> tuple[np.ndarray, np.ndarray]:
    """The twin of `block_moments` and `leave_one_out_statistics`, as weighted least squares."""
    distance = np.abs(np.arange(blocks)[:, None] - block)
    window = np.where(distance, decay ** (distance - 1.0), 0)
    energy = np.abs(sent) ** 2 @ window.T
    gains = np.einsum("bn,uln,un->ubl", window, branches, sent.conj()) / energy[..., None]
    rest = branches[:, None] - gains[..., None] * sent[:, None, None]
    share = window / window.sum(axis=1, keepdims=True)
    return gains, np.einsum("bn,ubln,ubmn->ublm", share, rest, rest.conj())


@kernel
def scale_and_score(
    weights: np.ndarray, gains: np.ndarray, covariance: np.ndarray, moments: np.ndarray
) -> np.ndarray:
    """Scale `weights` [user, block, snapshot] in place for the least mean square error.

    Gives [user]: the error energy of the blocks' known symbols under them, at the best one gain.
    """
    users, blocks, size = weights.shape
    error = np.empty(users)
    for user in range(users):
        power, product, energy = 1e-300, 0j, 0.0
        for b in range(blocks):
            gain, cross, expected, seen = 0j, 0j, 0.0, 0.0
            for i in range(size):
                w = weights[user, b, i].conjugate()
                gain += w * gains[user, b, i]
                cross += w * moments[user, b, size, i].conjugate()
                for j in range(i + 1):
                    pair = w * weights[user, b, j] * (1.0 if i == j else 2.0)
                    expected += (pair * covariance[user, b, i, j]).real
                    seen += (pair * moments[user, b, i, j]).real
            scale = gain * (1 / (gain.real**2 + gain.imag**2 + max(expected, 0.0) + 1e-300))
            for i in range(size):
                weights[user, b, i] *= scale
            power += (scale.real**2 + scale.imag**2) * seen
            product += scale.conjugate() * cross
            energy += moments[user, b, size, size].real
        error[user] = energy - (product.real**2 + product.imag**2) / power
    return error
