"""Precode users' samples onto the antennas, drive them, and sum them over the array."""

import numpy as np

from linksim.waveform.aperture import folded_sum, is_symmetric
from linksim.waveform.joint import Drive

_BLOCK = 128
"""Samples at a time, so that the antennas' never leave the cache. It divides every FFT size."""


def through_antennas(
    samples: np.ndarray, precoder: np.ndarray, steering: np.ndarray | None, drive: Drive | None
) -> np.ndarray:
    """`steering @ drive(precoder @ samples)` as [row, snapshot, sample], for [user, sample]."""
    precoder = np.ascontiguousarray(precoder, np.complex64)
    snapshots, elements, _ = precoder.shape
    rows = elements if steering is None else len(steering)
    out = np.empty((rows, snapshots, samples.shape[1]), np.complex64)
    if steering is None:
        np.matmul(precoder, samples, out=out.transpose(1, 0, 2))
        if drive:
            drive(out)
        return out
    steering = np.ascontiguousarray(steering, np.complex64)
    steer = folded_sum if is_symmetric(steering) else np.matmul
    block, steered = (
        np.empty((elements, _BLOCK), np.complex64),
        np.empty((rows, _BLOCK), np.complex64),
    )
    for snapshot, weights in enumerate(precoder):
        for first in range(0, samples.shape[1], _BLOCK):
            np.matmul(weights, samples[:, first : first + _BLOCK], out=block)
            if drive:
                drive(block)
            steer(steering, block, steered)
            out[:, snapshot, first : first + _BLOCK] = steered
    return out
