"""Between subcarriers, which rise in frequency, and the FFT's bins, which start at the carrier."""

import numpy as np

from channels.kernels.jit import borrowing, kernel, widest_vectors
from channels.kernels.vectors import aligned_empty


@kernel
def to_bins(grid: np.ndarray, size: int, scale: float) -> np.ndarray:
    """complex64 [row, subcarrier] → `scale` × [row, bin], with zeros outside the band."""
    widest_vectors()
    (rows, half), rails = grid.shape, grid.view(np.float32)  # a subcarrier is two floats
    bins = aligned_empty(2 * rows * size).reshape(rows, 2 * size)
    for row in range(rows):
        _scale(rails[row, half:], scale, bins[row])
        bins[row, half : 2 * size - half] = 0
        _scale(rails[row, :half], scale, bins[row, 2 * size - half :])
    return bins.view(np.complex64)


@kernel
def from_bins(bins: np.ndarray, subcarriers: int, scale: float) -> np.ndarray:
    """complex64 [row, bin] → `scale` × [row, subcarrier]"""
    widest_vectors()
    rails, half = bins.view(np.float32), subcarriers
    grid = np.empty((len(bins), 2 * half), np.float32)
    for row in range(len(bins)):
        _scale(rails[row, -half:], scale, grid[row])
        _scale(rails[row, :half], scale, grid[row, half:])
    return grid.view(np.complex64)


@borrowing
def _scale(source: np.ndarray, factor: float, out: np.ndarray) -> None:
    for i in range(len(source)):
        out[i] = np.float32(factor) * source[i]
