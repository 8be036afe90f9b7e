"""The exact chance that Gaussian noise makes a given noiseless symbol's bits wrong.

The expected number of wrong bits is the number wrong without noise, plus a term for each decision
boundary: the change in wrong bits across it, times the chance of landing in its shadow, the
region that lies behind it as seen from the noiseless symbol.
"""

from functools import cache

import numpy as np
from scipy.special import ndtr, owens_t

from linksim.modem.modulation import Modulation

_CHUNK = 4096


def bit_error_probability(
    modulation: Modulation, symbols: np.ndarray, labels: np.ndarray, noise_variance: np.ndarray
) -> np.ndarray:
    """The BER of each noiseless symbol, at unit gain, that was sent as `labels`.

    The three arrays broadcast, and the result has their shape.
    """
    symbols, labels, variance = np.broadcast_arrays(symbols, labels, noise_variance)
    # Under THP, more noise would cross the outer images. The BER is then within 0.01 of a half.
    variance = np.minimum(variance, modulation.period**2 / 2)
    flat = symbols.ravel().astype(complex), labels.ravel(), np.sqrt(variance.ravel() / 2)
    expected = wrong_bits_on_grid if modulation.is_grid else wrong_bits_in_polygons
    wrong = [
        expected(modulation, *(array[start : start + _CHUNK] for array in flat))
        for start in range(0, symbols.size, _CHUNK)
    ]
    return np.concatenate(wrong).reshape(symbols.shape) / modulation.bits_per_symbol


def _distance(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.bitwise_count(a ^ b).astype(float)


def wrong_bits_on_grid(
    modulation: Modulation, symbols: np.ndarray, labels: np.ndarray, sigma: np.ndarray
) -> np.ndarray:
    """[symbol], where every boundary is a whole line along an axis; `sigma` is per dimension."""
    wrong = np.zeros(len(symbols))
    for part in (np.real, np.imag):
        coordinate = part(modulation.tiles).astype(float)
        levels, example, level_of = np.unique(coordinate, return_index=True, return_inverse=True)
        # The first label at each amplitude level has the other axis's bits at zero.
        example %= len(modulation.points)
        wrong_at = _distance(example[level_of[labels]][:, None], example)
        offset = (levels[1:] + levels[:-1]) / 2 - part(symbols)[:, None]
        wrong += wrong_at[np.arange(len(symbols)), np.sum(offset < 0, axis=1)]
        change = np.where(offset < 0, -1, 1) * np.diff(wrong_at, axis=1)
        wrong += np.sum(change * ndtr(-np.abs(offset) / sigma[:, None]), axis=1)
    return wrong


def wrong_bits_in_polygons(
    modulation: Modulation, symbols: np.ndarray, labels: np.ndarray, sigma: np.ndarray
) -> np.ndarray:
    """[symbol], for any constellation. A segment's shadow is a difference of Owen's T functions."""
    points, count = modulation.tiles.astype(complex), len(modulation.points)
    near, far, start, end = _boundaries(modulation)
    normal = (points[far] - points[near]) / np.abs(points[far] - points[near])
    # Each symbol in each boundary's own frame, in standard deviations: [symbol, boundary].
    local = (symbols[:, None] - (points[near] + points[far]) / 2) / normal / sigma[:, None]
    height = np.maximum(np.abs(local.real), 1e-300)
    low, high = start / sigma[:, None] - local.imag, end / sigma[:, None] - local.imag
    change = np.where(local.real > 0, -1, 1) * (
        _distance(labels[:, None], far % count) - _distance(labels[:, None], near % count)
    )
    # Skip boundaries whose shadow is under 1e-10 of the nearest one's.
    squared = height**2 + np.clip(0, low, high) ** 2
    counts = squared < squared.min(axis=1, keepdims=True) + 46
    h, shadow = height[counts], np.zeros_like(height)
    with np.errstate(over="ignore"):
        shadow[counts] = owens_t(h, high[counts] / h) - owens_t(h, low[counts] / h)
    nearest = np.argmin(np.abs(symbols[:, None] - points), axis=1)
    return _distance(labels, nearest % count) + np.sum(change * shadow, axis=1)


@cache
def _boundaries(modulation: Modulation) -> tuple[np.ndarray, ...]:
    """[boundary] each: the labels on either side, and its two ends along their bisector."""
    points = modulation.tiles.astype(complex)
    found = []
    for near, far in zip(*np.triu_indices(len(points), 1), strict=True):
        half = (points[far] - points[near]) / 2
        others = (np.delete(points, [near, far]) - points[near] - half) / (half / abs(half))
        # The bisector is the imaginary axis; point o is the nearer where 2 t Im o > |o|² − |half|².
        with np.errstate(divide="ignore"):
            limit = (np.abs(others) ** 2 - abs(half) ** 2) / (2 * others.imag)
        below = np.signbit(others.imag)
        start, end = limit[below].max(initial=-np.inf), limit[~below].min(initial=np.inf)
        if start < end:
            found.append((near, far, start, end))
    return tuple(map(np.array, zip(*found, strict=True)))
