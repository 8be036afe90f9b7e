"""What the matched filter makes of a stream that is late or off frequency, for predictions.

Times are in symbols, and frequencies in cycles per symbol. The pulse is not cut short.
"""

from functools import cache

import numpy as np


def correlation(rolloff: float, late: np.ndarray, also_late: np.ndarray) -> np.ndarray:
    """Σ p(n − late) p(n − also_late) over all symbols n, for the raised-cosine pulse p."""
    gap = late - also_late
    x = rolloff * gap
    # Both are written as sums of sincs, which have no singular points.
    pulse = np.sinc(gap) * np.pi / 4 * (np.sinc(x + 0.5) + np.sinc(x - 0.5))
    aliased = rolloff / 8 * (np.sinc(x) + (np.sinc(x + 1) + np.sinc(x - 1)) / 2)
    return pulse - 4 * aliased * np.sin(np.pi * late) * np.sin(np.pi * also_late)


def power(rolloff: float, late: np.ndarray, offset: np.ndarray) -> np.ndarray:
    """The mean power of the samples. On frequency it is 1 − β/4 + β/4 cos(2π late)."""
    offsets, mean, ripple = _spectral_overlaps(rolloff)
    offset = np.abs(offset)
    swing = np.interp(offset, offsets, ripple) * np.cos(2 * np.pi * late)
    return np.interp(offset, offsets, mean) + swing


@cache
def _spectral_overlaps(rolloff: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Offsets, and at each the mean and the ripple of the power over the sampling phase."""

    def root(frequency: np.ndarray) -> np.ndarray:
        edge = (np.abs(frequency) - (1 - rolloff) / 2) / rolloff
        return np.cos(np.pi / 2 * np.clip(edge, 0, 1))

    offsets = np.linspace(0, 1, 128)[:, None] ** 2 * (1 + rolloff)
    frequency = (np.arange(2048) + 0.5) / 1024 - 1
    through, alias = (root(at) * root(at - offsets) for at in (frequency, frequency - 1))
    mean, ripple = 2 * np.mean(through**2, axis=1), 4 * np.mean(through * alias, axis=1)
    # A stream in step must have a power of exactly 1, or the grid's error would count as noise.
    return offsets[:, 0], mean / (mean[0] + ripple[0]), ripple / (mean[0] + ripple[0])
