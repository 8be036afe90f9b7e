"""Remove the phase that all subcarriers of an OFDM symbol share: a kernel and its NumPy twin."""

import numpy as np

from channels.kernels.jit import inline, kernel, widest_vectors

_PRIORS = (1e9, 1.0, 0.25, 0.0)
"""From no trust in a symbol's own phase, through even trust, to full."""


@kernel
def without_common_phase(
    symbols: np.ndarray,
    gain: np.ndarray,
    sent: np.ndarray,
    known: np.ndarray,
    tile_size: int,
    ofdm_symbols: int,
) -> np.ndarray:
    """`symbols` [user, symbol] without each OFDM symbol's common phase, or the mean gain's error.

    `sent` [user, known] was sent at the indices `known`. A tile's own known symbols are left out
    of its phase.
    """
    widest_vectors()
    (users, count), tile = symbols.shape, known // tile_size
    tiles, width = count // tile_size, count // tile_size // ofdm_symbols
    out, own, others = np.empty_like(symbols), np.empty((2, tiles)), np.empty((2, tiles))
    factor = np.empty(tiles, np.complex64)
    for user in range(users):
        own[:], energy, total = 0, 0.0, 0j
        for n in range(len(known)):
            expected = gain[user, known[n]] * sent[user, n]
            product = symbols[user, known[n]] * expected.conjugate()
            own[0, tile[n]] += product.real
            own[1, tile[n]] += product.imag
            energy, total = energy + expected.real**2 + expected.imag**2, total + product
        for first in range(0, 2 * tiles, width):
            part, rest = own.ravel()[first : first + width], others.ravel()[first:]
            whole = part.sum()
            for c in range(width):
                rest[c] = whole - part[c]
        best, most = 0.0, -np.inf
        for trust in _PRIORS:
            prior, agreement = trust * abs(total) / ofdm_symbols, 0.0
            for c in range(tiles):
                cosine, sine = _direction(others[0, c] + prior, others[1, c])
                agreement += cosine * own[0, c] + sine * own[1, c]
            if agreement > most:
                best, most = prior, agreement
        scale = min(max(energy / max(most, 1e-300), 0.5), 2.0)
        for c in range(tiles):
            cosine, sine = _direction(others[0, c] + best, others[1, c])
            factor[c] = complex(scale * cosine, -scale * sine)
        for k in range(tile_size):
            for c in range(tiles):
                at = np.uintp(c * tile_size + k)
                out[user, at] = symbols[user, at] * factor[c]
    return out


@inline
def _direction(real: float, imag: float) -> tuple[float, float]:
    """The cosine and sine of a complex number's angle. That of zero is 0."""
    real += 1e-150
    inverse = 1 / np.sqrt(real**2 + imag**2)
    return real * inverse, imag * inverse


def without_common_phase_numpy(
    symbols: np.ndarray,
    gain: np.ndarray,
    sent: np.ndarray,
    known: np.ndarray,
    tile_size: int,
    ofdm_symbols: int,
) -> np.ndarray:
    (users, count), expected, tile = symbols.shape, gain[:, known] * sent, known // tile_size
    sums, starts = (
        np.zeros((users, count // tile_size), complex),
        np.flatnonzero(np.diff(tile, prepend=-1)),
    )
    sums[:, tile[starts]] = np.add.reduceat(symbols[:, known] * expected.conj(), starts, axis=1)
    own = sums.reshape(users, ofdm_symbols, -1)
    others, total = own.sum(axis=2, keepdims=True) - own, own.sum(axis=(1, 2))
    priors = np.array(_PRIORS)[:, None, None, None] * np.abs(total)[:, None, None] / ofdm_symbols
    estimates = others + priors + 1e-300
    phasors = estimates.conj() / np.abs(estimates)
    agreement = np.sum(phasors * own, axis=(2, 3)).real
    best = agreement.argmax(axis=0), np.arange(users)
    scale = np.sum(np.abs(expected) ** 2, axis=1) / np.maximum(agreement[best], 1e-300)
    factor = (phasors[best] * np.clip(scale, 0.5, 2)[:, None, None]).astype(np.complex64)
    return symbols * np.repeat(factor.reshape(users, -1), tile_size, axis=1)
