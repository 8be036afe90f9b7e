"""The compiled loops of OFDM channel estimation (`estimation.py`), with their NumPy twin."""

import numpy as np

from channels.kernels.jit import kernel
from linksim.receiver.moments import fit_statistics, leave_one_out_sum


@kernel
def tile_statistics(
    moments: np.ndarray, counts: np.ndarray, users: np.ndarray, decays: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Gains [user, tile, snapshot] and covariances of some `users`, each from all other tiles.

    `counts` [OFDM symbol, tile in it] are the known symbols. A tile's weight falls by `decays`
    [user, (in time, in frequency)] with each step of distance.
    """
    tiles, size = moments.shape[1], moments.shape[2] - 1
    gains = np.empty((len(users), tiles, size), np.complex128)
    covariance = np.empty((len(users), tiles, size, size), np.complex128)
    known = counts.astype(np.float64).reshape(*counts.shape, 1)
    for row, user in enumerate(users):
        symbols = _leave_one_out_window(known, decays[row]).reshape(tiles)
        rails = _leave_one_out_window(
            moments[user].view(np.float64).reshape(*counts.shape, -1), decays[row]
        )
        fit_statistics(rails, symbols, gains[row], covariance[row])
    return gains, covariance


@kernel
def _leave_one_out_window(values: np.ndarray, decays: np.ndarray) -> np.ndarray:
    """[time, frequency, value]: under the window around each place, without that place."""
    times = len(values)
    beside = np.empty_like(values)
    for t in range(times):
        beside[t] = leave_one_out_sum(values[t], decays[1], decays[1])
    whole = (beside + values).reshape(times, -1)
    return beside + leave_one_out_sum(whole, decays[0], decays[0]).reshape(values.shape)


def tile_statistics_numpy(
    branches: np.ndarray,
    sent: np.ndarray,
    tile: np.ndarray,
    shape: tuple[int, int],
    decays: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """The twin of `block_moments` and `tile_statistics`, as weighted least squares."""
    here, there = np.indices(shape).reshape(2, -1, 1), np.array(np.divmod(tile, shape[1]))[:, None]
    window = np.prod(decays[:, None, None] ** np.abs(here - there), axis=0) * (here != there).any(0)
    gains = np.einsum("cn,uln,un->ucl", window, branches, sent.conj())
    gains /= (np.abs(sent) ** 2 @ window.T)[..., None]
    rest = branches[:, None] - gains[..., None] * sent[:, None, None]
    share = window / window.sum(axis=1, keepdims=True)
    return gains, np.einsum("cn,ucln,ucmn->uclm", share, rest, rest.conj())


@kernel
def score_weights(
    weights: np.ndarray,
    gains: np.ndarray,
    covariance: np.ndarray,
    moments: np.ndarray,
    users: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Bring `weights` [user, tile, snapshot] to unit norm and a real gain, in place.

    Gives the known symbols' error energy [user] at the best scale, and that gain [user, tile].
    """
    rows, tiles, size = weights.shape
    error, real_gain = np.empty(rows), np.empty((rows, tiles))
    for row, user in enumerate(users):
        power, product, energy = 1e-300, 0j, 0.0
        for c in range(tiles):
            w, gain, norm = weights[row, c], 1e-300 + 0j, 1e-300
            for i in range(size):
                gain += w[i].conjugate() * gains[row, c, i]
                norm += w[i].real ** 2 + w[i].imag ** 2
            amplitude = np.sqrt(gain.real**2 + gain.imag**2)
            g, scale = amplitude / np.sqrt(norm), gain * (1 / (amplitude * np.sqrt(norm) + 1e-300))
            cross, expected, seen = 0j, 0.0, 0.0
            for i in range(size):
                w[i] *= scale
                cross += (w[i] * moments[user, c, size, i]).conjugate()
                for j in range(i + 1):
                    pair = w[i].conjugate() * w[j] * (1.0 if i == j else 2.0)
                    expected += (pair * covariance[row, c, i, j]).real
                    seen += (pair * moments[user, c, i, j]).real
            wiener, real_gain[row, c] = g / (g * g + max(expected, 0.0) + 1e-300), g
            power, product = power + wiener * wiener * seen, product + wiener * cross
            energy += moments[user, c, size, size].real
        error[row] = energy - (product.real**2 + product.imag**2) / power
    return error, real_gain
