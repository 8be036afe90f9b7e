"""Precode users' samples onto the antennas, drive them, and sum them over the array."""

import numpy as np

from channels.kernels.jit import kernel
from channels.kernels.vectors import LANES, aligned_empty, load, store, times_j
from linksim.waveform.aperture import folded_sum, is_symmetric
from linksim.waveform.joint import Drive
from linksim.waveform.products import weighted_sums

_BLOCK = 128
"""Samples at a time, so that the antennas' never leave the cache. It divides every FFT size."""


def through_antennas(
    samples: np.ndarray, precoder: np.ndarray, steering: np.ndarray | None, drive: Drive | None
) -> np.ndarray:
    """`steering @ drive(precoder @ samples)` as [row, snapshot, sample], for [user, sample]."""
    rails = np.ascontiguousarray(samples, np.complex64).view(np.float32)
    weights = np.ascontiguousarray(precoder, np.complex64).view(np.float32)
    (snapshots, elements, _), count = weights.shape, samples.shape[1]
    # The kernels load and store whole vectors, unchecked.
    assert count % _BLOCK == 0 and precoder.shape[2] == len(samples)
    rows = elements if steering is None else len(steering)
    out = _empty(rows, snapshots * count).reshape(rows, snapshots, count)
    if steering is None:
        _precode_block(rails, weights, 0, out)
        if drive:
            drive(out)
        return out
    steering = np.ascontiguousarray(steering, np.complex64)
    steer = folded_sum if is_symmetric(steering) else np.matmul
    block, steered = _empty(elements, _BLOCK), _empty(rows, _BLOCK)
    if steer is folded_sum and not drive:
        _linear(rails, weights, steering, block, steered, out)
        return out
    antennas = block.reshape(elements, 1, _BLOCK)
    for snapshot in range(snapshots):
        for first in range(0, count, _BLOCK):
            _precode_block(rails, weights[snapshot : snapshot + 1], first, antennas)
            if drive:
                drive(block)
            steer(steering, block, steered)
            out[:, snapshot, first : first + _BLOCK] = steered
    return out


def _empty(rows: int, samples: int) -> np.ndarray:
    return aligned_empty(2 * rows * samples).view(np.complex64).reshape(rows, samples)


@kernel
def _precode_block(rails: np.ndarray, weights: np.ndarray, first: int, out: np.ndarray) -> None:
    """`out` [element, snapshot, sample] from sample `first` on, as w s = Re w × s + Im w × j s."""
    flat, length = out.reshape(-1).view(np.float32), 2 * out.shape[2]
    (users, width), packed = rails.shape, aligned_empty(2 * len(rails) * LANES)
    for at in range(0, length, LANES):
        for user in range(users):
            vector = load(rails, user * width + 2 * first + at)
            store(packed, 2 * user * LANES, vector)
            store(packed, (2 * user + 1) * LANES, times_j(vector))
        for snapshot in range(len(weights)):
            to = snapshot * length + at
            weighted_sums(weights[snapshot], packed, 0, LANES, flat, to, len(weights) * length)


@kernel
def _linear(
    rails: np.ndarray,
    weights: np.ndarray,
    steering: np.ndarray,
    block: np.ndarray,
    steered: np.ndarray,
    out: np.ndarray,
) -> None:
    """The block loop for linear antennas, without the GIL."""
    antennas = block.reshape(len(block), 1, _BLOCK)
    for snapshot in range(len(weights)):
        for first in range(0, out.shape[2], _BLOCK):
            _precode_block(rails, weights[snapshot : snapshot + 1], first, antennas)
            folded_sum(steering, block, steered)
            for row in range(len(steered)):
                source, to = steered[row], out[row, snapshot, first : first + _BLOCK]
                for n in range(_BLOCK):
                    to[n] = source[n]
