"""Band-limited delay by any fraction of a sample."""

import numpy as np

from channels.kernels.jit import kernel

_BLOCK = 1024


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
    weights, first_lag = _interpolators(delay_samples, samples_per_symbol, samples.shape[1])
    return filter_rows(samples, weights, first_lag)


def _interpolators(
    delay_samples: np.ndarray, samples_per_symbol: int, length: int
) -> tuple[np.ndarray, np.ndarray]:
    """Kaiser-windowed sinc weights [user, weight], and the lag [user] of the first of them."""
    # At two samples per symbol a wide roll-off reaches the Nyquist frequency.
    half, beta = {1: (80, 6.0), 2: (80, 6.0), 3: (8, 8.0)}.get(samples_per_symbol, (6, 9.0))
    reach = length + half
    delay_samples = np.clip(delay_samples, -reach, reach)
    first_lag = np.floor(delay_samples).astype(np.int64) - half + 1
    offset = (first_lag - delay_samples)[:, None] + np.arange(2 * half)
    window = np.i0(beta * np.sqrt(np.maximum(1 - (offset / half) ** 2, 0))) / np.i0(beta)
    return (np.sinc(offset) * window).astype(np.float32), first_lag


@kernel
def filter_rows(samples: np.ndarray, weights: np.ndarray, first_lag: np.ndarray) -> np.ndarray:
    """out[u, n] = Σ_k weights[u, k] samples[u, n − first_lag[u] − k], for real weights."""
    out = np.zeros_like(samples)
    size = 2 * samples.shape[1]
    for user in range(samples.shape[0]):
        # Real weights treat both parts alike, so the rows are filtered as plain floats.
        source, target = samples[user].view(np.float32), out[user].view(np.float32)
        for block in range(0, size, _BLOCK):
            for k in range(weights.shape[1]):
                lag, weight = 2 * (first_lag[user] + k), weights[user, k]
                low, high = max(block, lag), min(block + _BLOCK, size, size + lag)
                if low < high:
                    old, new = source[low - lag : high - lag], target[low:high]
                    for i in range(high - low):
                        new[i] += weight * old[i]
    return out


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
