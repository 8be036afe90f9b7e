"""Band-limited delay by any fraction of a sample."""

from typing import Any

import numpy as np

from channels.kernels.jit import brief, inline, kernel, widest_vectors
from channels.kernels.vectors import LANES, aligned_empty, load, multiply_add, store, zeros


def delay(
    samples: np.ndarray, delay_samples: np.ndarray, samples_per_symbol: int = 2
) -> np.ndarray:
    """A new complex64 [user, sample]: each row later by `delay_samples` [user], or earlier.

    The waveform is zero outside its samples. The error is under -60 dB for a root-raised-cosine
    signal of any roll-off. Give `samples_per_symbol` if it is above 2: the interpolator is then
    about ten times shorter.
    """
    samples = np.ascontiguousarray(samples, np.complex64)
    delay_samples = np.broadcast_to(np.asarray(delay_samples, float), len(samples))
    if not delay_samples.any():
        return samples.copy()
    weights, first_lag = interpolators(delay_samples, samples_per_symbol, samples.shape[1])
    return filter_rows(samples, weights, first_lag)


def interpolators(
    delay_samples: np.ndarray, samples_per_symbol: int, length: int
) -> tuple[np.ndarray, np.ndarray]:
    """Kaiser-windowed sinc weights [..., weight], and the lag [...] of the first of them."""
    # At two samples per symbol a wide roll-off reaches the Nyquist frequency.
    half, beta = {1: (80, 6.0), 2: (80, 6.0), 3: (8, 8.0)}.get(samples_per_symbol, (6, 9.0))
    reach = length + half
    delay_samples = np.clip(delay_samples, -reach, reach)
    first_lag = np.floor(delay_samples).astype(np.int64) - half + 1
    offset = (first_lag - delay_samples)[..., None] + np.arange(2 * half)
    return windowed_sinc(offset.ravel(), half, beta).reshape(offset.shape), first_lag


@brief
def windowed_sinc(offset: np.ndarray, half: int, beta: float) -> np.ndarray:
    """float32 [offset]: a sinc under a Kaiser window that ends at ±`half`, for `beta` up to 9."""
    out, peak = np.empty(len(offset), np.float32), _bessel(beta**2)
    for i, x in enumerate(offset):
        out[i] = np.sinc(x) * _bessel(beta**2 * max(1 - (x / half) ** 2, 0)) / peak
    return out


def windowed_sinc_numpy(offset: np.ndarray, half: int, beta: float) -> np.ndarray:
    window = np.i0(beta * np.sqrt(np.maximum(1 - (offset / half) ** 2, 0))) / np.i0(beta)
    return np.sinc(offset) * window


@inline
def _bessel(square: float) -> float:
    """I₀ of the root of `square`, by its power series."""
    total = 1.0
    for k in range(20, 0, -1):
        total = 1 + total * square * (0.25 / (k * k))
    return total


@kernel
def filter_rows(samples: np.ndarray, weights: np.ndarray, first_lag: np.ndarray) -> np.ndarray:
    """out[u, n] = Σ_k weights[u, k] samples[u, n − first_lag[u] − k], for real weights."""
    widest_vectors()
    out, size, count = np.empty_like(samples), 2 * samples.shape[1], weights.shape[1]
    padded, margin = padded_row(size, count)
    echo = aligned_empty(whole_vectors(size))
    for user in range(samples.shape[0]):
        # Real weights treat both parts alike, so the rows are filtered as plain floats.
        copy_floats(samples[user].view(np.float32), padded[margin:], size)
        echo[:] = 0
        lag, taps = first_lag[user], weights[user]
        low, high = echo_span(size, lag, count)
        for i in range(low, high, LANES):
            store(echo, i, filtered(padded, margin + i - 2 * lag, taps))
        copy_floats(echo, out[user].view(np.float32), size)
    return out


@inline
def whole_vectors(floats: int) -> int:
    return -(-floats // LANES) * LANES


@inline
def copy_floats(source: np.ndarray, target: np.ndarray, count: int) -> None:
    """Numba's own assignment to a slice is several times slower."""
    for i in range(count):
        target[i] = source[i]


@inline
def padded_row(floats: int, weights: int) -> tuple[np.ndarray, int]:
    """Zeros for a row and all that `filtered` reads around it, and where the row starts."""
    margin = whole_vectors(2 * weights) + LANES
    padded = aligned_empty(floats + 2 * margin)
    padded[:] = 0
    return padded, margin


@inline
def echo_span(floats: int, first_lag: int, weights: int) -> tuple[int, int]:
    """The floats of a row that its echo reaches, from the start of a vector."""
    if 2 * first_lag >= floats:
        return 0, 0
    return max(2 * first_lag, 0) // LANES * LANES, min(floats + 2 * (first_lag + weights), floats)


@inline
def filtered(padded: np.ndarray, at: int, weights: np.ndarray) -> Any:
    """The vector Σ_k weights[k] × padded[at − 2 k]."""
    total = zeros()
    for k in range(len(weights)):
        total = multiply_add(weights[k], load(padded, at - 2 * k), total)
    return total


def filter_rows_numpy(
    samples: np.ndarray, weights: np.ndarray, first_lag: np.ndarray
) -> np.ndarray:
    out = np.zeros_like(samples)
    for user, row in enumerate(samples):
        full = np.convolve(row, weights[user])
        index = np.arange(len(row)) - first_lag[user]
        inside = (index >= 0) & (index < len(full))
        out[user, inside] = full[index[inside]]
    return out
