"""The compiled loops of the search for OFDM's best window (`estimation.py`), with NumPy twins.

They take one user at a time, whose arrays stay in the cache. The tile is the last axis, so that
each step runs in vectors. A Hermitian matrix is held as real [i, j, tile], with its entries' real
parts on and under the diagonal and their imaginary parts mirrored over it. A complex vector is
held as [i, (real, imaginary), tile].
"""

import numpy as np

from channels.kernels.jit import borrowing, kernel, widest_vectors
from linksim.receiver.moments import PIVOT_FLOOR


@kernel
def tile_moments(
    branches: np.ndarray, sent: np.ndarray, tile: np.ndarray, tiles: int
) -> np.ndarray:
    """Hermitian [user, i, j, tile]: each tile's sum of v vᴴ, where v is the branches, then `sent`.

    `branches` is [user, snapshot, symbol], `sent` [user, symbol], and `tile` each symbol's tile.
    """
    users, size, count = branches.shape
    out = np.zeros((users, size + 1, size + 1, tiles))
    for user in range(users):
        for i in range(size + 1):
            left = branches[user, i] if i < size else sent[user]
            for j in range(i + 1):
                right = branches[user, j] if j < size else sent[user]
                for n in range(count):
                    entry = np.complex128(left[n]) * np.complex128(right[n]).conjugate()
                    out[user, i, j, np.uintp(tile[n])] += entry.real
                    if j < i:
                        out[user, j, i, np.uintp(tile[n])] += entry.imag
    return out


@kernel
def tile_statistics(
    moments: np.ndarray, counts: np.ndarray, users: np.ndarray, decays: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Gains [user, tile, snapshot] and covariances of some `users`, as a combiner takes them.

    Each tile's come from all other tiles. `counts` [OFDM symbol, tile in it] are the known symbols.
    A tile's weight falls by `decays` [user, (in time, in frequency)] with each step of distance.
    """
    size, tiles = moments.shape[1] - 1, moments.shape[3]
    gains = np.empty((len(users), tiles, size), np.complex128)
    covariance = np.empty((len(users), tiles, size, size), np.complex128)
    vector, matrix = np.empty((size, 2, tiles)), np.empty(moments.shape[1:])
    for row, user in enumerate(users):
        _fit(moments[user], counts, decays[row], vector, matrix)
        for c in range(tiles):
            for i in range(size):
                gains[row, c, i], covariance[row, c, i, i] = _element(vector, i, c), matrix[i, i, c]
                for j in range(i):
                    entry = _entry(matrix, i, j, c)
                    covariance[row, c, i, j], covariance[row, c, j, i] = entry, entry.conjugate()
    return gains, covariance


def tile_statistics_numpy(
    branches: np.ndarray,
    sent: np.ndarray,
    tile: np.ndarray,
    shape: tuple[int, int],
    decays: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """The twin of `tile_moments` and `tile_statistics`, as weighted least squares."""
    here, there = np.indices(shape).reshape(2, -1, 1), np.array(np.divmod(tile, shape[1]))[:, None]
    window = np.prod(decays[:, None, None] ** np.abs(here - there), axis=0) * (here != there).any(0)
    gains = np.einsum("cn,uln,un->ucl", window, branches, sent.conj())
    gains /= (np.abs(sent) ** 2 @ window.T)[..., None]
    rest = branches[:, None] - gains[..., None] * sent[:, None, None]
    share = window / window.sum(axis=1, keepdims=True)
    return gains, np.einsum("cn,ucln,ucmn->uclm", share, rest, rest.conj())


@kernel
def try_window(
    moments: np.ndarray,
    counts: np.ndarray,
    users: np.ndarray,
    decays: np.ndarray,
    given: np.ndarray,
    to_beat: np.ndarray,
    best_weights: np.ndarray,
    best_gain: np.ndarray,
) -> np.ndarray:
    """[user]: the error energy of some `users`' known symbols, once combined and best scaled.

    The first four arguments are `tile_statistics`'s. The weights are `given` [user or 1, tile,
    snapshot] or, if that is empty, the MMSE combiner's. Where the error is under `to_beat` [user],
    they go into `best_weights` at unit norm, and their real gain into `best_gain` [any user, tile].
    """
    size, tiles = moments.shape[1] - 1, moments.shape[3]
    gains, weights = np.empty((size, 2, tiles)), np.empty((size, 2, tiles))
    covariance, error = np.empty(moments.shape[1:]), np.empty(len(users))
    for row, user in enumerate(users):
        _fit(moments[user], counts, decays[row], gains, covariance)
        if len(given):
            own = given[row % len(given)]
            for i in range(size):
                for c in range(tiles):
                    _set_element(weights, i, c, own[c, i])
        else:
            _solve(covariance, gains, weights)
        gain = _normalize(weights, gains)
        error[row] = _error(weights, gain, covariance, moments[user])
        if not error[row] >= to_beat[row]:
            for c in range(tiles):
                best_gain[user, c] = gain[c]
                for i in range(size):
                    best_weights[user, c, i] = _element(weights, i, c)
    return error


@kernel
def _fit(
    moments: np.ndarray, counts: np.ndarray, decays: np.ndarray, gains: np.ndarray, out: np.ndarray
) -> None:
    """Fill one user's `gains`, and the covariance in `out`, as `moments.fit_statistics` does."""
    widest_vectors()
    (size, _, tiles), shape = gains.shape, (len(out) ** 2, *counts.shape)
    share, inverse = np.empty(tiles), np.empty(tiles)
    _window(counts.reshape(1, *counts.shape), decays, share.reshape(1, *counts.shape))
    _window(moments.reshape(shape), decays, out.reshape(shape))
    for c in range(tiles):
        inverse[c], share[c] = 1 / (out[size, size, c] + 1e-300), 1 / (share[c] + 1e-300)
    for i in range(size):
        for c in range(tiles):
            _set_element(gains, i, c, _scaled(_entry(out, size, i, c).conjugate(), inverse[c]))
        for j in range(i):
            for c in range(tiles):
                entry = _entry(out, i, j, c) - _element(gains, i, c) * _entry(out, size, j, c)
                out[i, j, c], out[j, i, c] = entry.real * share[c], entry.imag * share[c]
        for c in range(tiles):
            rest = out[i, i, c] - (_element(gains, i, c) * _entry(out, size, i, c)).real
            # With fewer symbols than snapshots, it would be singular.
            out[i, i, c] = (rest + 1e-9 * out[i, i, c]) * share[c] + 1e-100


@kernel
def _window(values: np.ndarray, decays: np.ndarray, out: np.ndarray) -> None:
    """Fill `out` [value, time, frequency] with the sum around each place, without that place."""
    widest_vectors()
    (planes, times, width), decay = values.shape, decays[0]
    if decay == 1:  # all OFDM symbols count alike, so only their sum needs to cross the band
        summed, around = np.zeros((planes, width)), np.empty((planes, width))
        for p, t in np.ndindex(planes, times):
            for f in range(width):
                summed[p, f] += values[p, t, f]
        _across_band(summed, decays[1], around)
        for p, t in np.ndindex(planes, times):
            for f in range(width):
                out[p, t, f] = around[p, f] + summed[p, f] - values[p, t, f]
        return
    whole, carried = np.empty((times, width)), np.empty(width)
    for p in range(planes):
        _across_band(values[p], decays[1], out[p])
        for t in range(times):
            for f in range(width):
                whole[t, f] = out[p, t, f] + values[p, t, f]
        for first, step in ((0, 1), (times - 1, -1)):
            carried[:] = 0
            for t in range(first, first + step * (times - 1), step):
                for f in range(width):
                    carried[f] = total = decay * (carried[f] + whole[t, f])
                    out[p, t + step, f] += total


@borrowing
def _across_band(values: np.ndarray, decay: float, out: np.ndarray) -> None:
    """The same within each row of [row, frequency]."""
    times, width = values.shape
    if decay == 1:
        for t in range(times):
            total = 0.0
            for f in range(width):
                total += values[t, f]
            for f in range(width):
                out[t, f] = total - values[t, f]
        return
    # A step of a recursion waits for the one before, so four run side by side.
    for t in range(0, times, 4):
        u, v, w = min(t + 1, times - 1), min(t + 2, times - 1), min(t + 3, times - 1)
        a = b = c = d = 0.0
        for f in range(width):
            out[t, f], out[u, f], out[v, f], out[w, f] = a, b, c, d
            a, b = decay * (a + values[t, f]), decay * (b + values[u, f])
            c, d = decay * (c + values[v, f]), decay * (d + values[w, f])
        a = b = c = d = 0.0
        for back in range(width):
            at = np.uintp(width - 1 - back)
            sums = out[t, at] + a, out[u, at] + b, out[v, at] + c, out[w, at] + d
            out[t, at], out[u, at], out[v, at], out[w, at] = sums
            a, b = decay * (a + values[t, at]), decay * (b + values[u, at])
            c, d = decay * (c + values[v, at]), decay * (d + values[w, at])


@kernel
def _solve(matrix: np.ndarray, vector: np.ndarray, out: np.ndarray) -> None:
    """`moments.solve_hermitian` for every tile. `lower` is the L D of L D Lᴴ."""
    widest_vectors()
    size, _, tiles = vector.shape
    lower, inverse, floor = matrix[:size].copy(), np.empty((size, tiles)), np.full(tiles, 1e-300)
    for i in range(size):
        for c in range(tiles):
            floor[c] += PIVOT_FLOOR * matrix[i, i, c]
        for c in range(tiles):
            _set_element(out, i, c, _element(vector, i, c))
    for j in range(size):
        for c in range(tiles):
            inverse[j, c] = 1 / max(lower[j, j, c], floor[c])
        for c in range(tiles):
            _set_element(out, j, c, _scaled(_element(out, j, c), inverse[j, c]))
        for i in range(j + 1, size):
            for c in range(tiles):
                entry = _entry(lower, i, j, c)
                lower[i, i, c] -= (entry.real**2 + entry.imag**2) * inverse[j, c]
            for c in range(tiles):
                known = _entry(lower, i, j, c) * _element(out, j, c)
                _set_element(out, i, c, _element(out, i, c) - known)
            for k in range(j + 1, i):
                for c in range(tiles):
                    entry = _entry(lower, i, j, c) * _entry(lower, k, j, c).conjugate()
                    lower[i, k, c] -= entry.real * inverse[j, c]
                    lower[k, i, c] -= entry.imag * inverse[j, c]
    for j in range(size - 2, -1, -1):
        for i in range(j + 1, size):
            for c in range(tiles):
                known = _entry(lower, i, j, c).conjugate() * _element(out, i, c)
                _set_element(out, j, c, _element(out, j, c) - _scaled(known, inverse[j, c]))


@kernel
def _normalize(weights: np.ndarray, gains: np.ndarray) -> np.ndarray:
    """Bring `weights` to unit norm and a real gain, in place, and give that gain [tile]."""
    widest_vectors()
    size, _, tiles = weights.shape
    real, imag, norm = np.full(tiles, 1e-300), np.zeros(tiles), np.full(tiles, 1e-300)
    for i in range(size):
        for c in range(tiles):
            w = _element(weights, i, c)
            part = w.conjugate() * _element(gains, i, c)
            real[c], imag[c] = real[c] + part.real, imag[c] + part.imag
            norm[c] += w.real**2 + w.imag**2
    gain = np.empty(tiles)
    for c in range(tiles):
        amplitude, length = np.sqrt(real[c] ** 2 + imag[c] ** 2), np.sqrt(norm[c])
        gain[c], scale = amplitude / length, 1 / (amplitude * length + 1e-300)
        real[c], imag[c] = real[c] * scale, imag[c] * scale
    for i in range(size):
        for c in range(tiles):
            _set_element(weights, i, c, _element(weights, i, c) * complex(real[c], imag[c]))
    return gain


@kernel
def _error(
    weights: np.ndarray, gain: np.ndarray, covariance: np.ndarray, moments: np.ndarray
) -> float:
    """The known symbols' error energy, after each tile's Wiener factor and the best one gain."""
    widest_vectors()
    size, _, tiles = weights.shape
    wiener, expected, seen = np.empty(tiles), np.zeros(tiles), np.zeros(tiles)
    for i in range(size):
        for c in range(tiles):
            square = weights[i, 0, c] ** 2 + weights[i, 1, c] ** 2
            expected[c] += square * covariance[i, i, c]
            seen[c] += square * moments[i, i, c]
        for j in range(i):
            for c in range(tiles):
                pair = _element(weights, i, c).conjugate() * _element(weights, j, c)
                one, other = pair * _entry(covariance, i, j, c), pair * _entry(moments, i, j, c)
                expected[c], seen[c] = expected[c] + 2 * one.real, seen[c] + 2 * other.real
    power = real = imag = energy = 0.0
    for c in range(tiles):
        wiener[c] = factor = gain[c] / (gain[c] ** 2 + max(expected[c], 0.0) + 1e-300)
        power += factor * factor * seen[c]
        energy += moments[size, size, c]
    for i in range(size):
        for c in range(tiles):
            cross = _element(weights, i, c) * _entry(moments, size, i, c)
            real, imag = real + wiener[c] * cross.real, imag + wiener[c] * cross.imag
    return energy - (real**2 + imag**2) / (power + 1e-300)


@borrowing
def _entry(matrix: np.ndarray, i: int, j: int, tile: int) -> complex:
    """Of a Hermitian matrix, under the diagonal."""
    return complex(matrix[i, j, tile], matrix[j, i, tile])


@borrowing
def _element(vector: np.ndarray, i: int, tile: int) -> complex:
    return complex(vector[i, 0, tile], vector[i, 1, tile])


@borrowing
def _set_element(vector: np.ndarray, i: int, tile: int, value: complex) -> None:
    vector[i, 0, tile], vector[i, 1, tile] = value.real, value.imag


@borrowing
def _scaled(value: complex, factor: float) -> complex:
    """Numba would make `factor` complex first."""
    return complex(value.real * factor, value.imag * factor)
