"""Precode the streams' OFDM samples, apply the converters and amplifiers, and sum the array."""

import numpy as np

from channels.kernels.jit import brief, kernel
from channels.kernels.vectors import LANES, aligned_empty, load, store
from linksim.link.fast.conjugate_symmetry import ConjugatePairs, pair_weights, precode_vector
from linksim.waveform.base import Drive
from linksim.waveform.single_carrier.array_sum import conjugate_symmetric_sum, is_symmetric

_BLOCK = 128
"""Samples at a time, so that the antennas' never leave the cache. It divides every FFT size."""


def through_antennas(
    samples: np.ndarray, precoder: np.ndarray, steering: np.ndarray | None, drive: Drive | None
) -> np.ndarray:
    """`steering @ drive(precoder @ samples)` as [snapshot, row, sample], for [stream, sample]."""
    rails = np.ascontiguousarray(samples, np.complex64).view(np.float32)
    (snapshots, elements, streams), count = precoder.shape, samples.shape[1]
    # The kernels load and store whole vectors, unchecked.
    assert count % _BLOCK == 0 and streams == len(samples)
    weights = pair_weights(precoder, across_array=steering is not None)
    out = empty_samples(snapshots, elements if steering is None else len(steering), count)
    if steering is None:
        precode(weights, rails, 0, out)
        if drive:
            drive(out)
        return out
    steering = np.ascontiguousarray(steering, np.complex64)
    steer = conjugate_symmetric_sum if is_symmetric(steering) else np.matmul
    if steer is conjugate_symmetric_sum and not drive:
        precode_and_sum(weights, rails, 0, steering, out)
        return out
    block = empty_samples(snapshots, elements, _BLOCK)
    (steered,) = empty_samples(1, len(steering), _BLOCK)
    for first in range(0, count, _BLOCK):
        precode(weights, rails, first, block)
        for snapshot, antennas in enumerate(block):
            if drive:
                drive(antennas)
            steer(steering, antennas, steered)
            out[snapshot, :, first : first + _BLOCK] = steered
    return out


@brief
def empty_samples(snapshots: int, rows: int, samples: int) -> np.ndarray:
    """complex64 that starts on a cache line."""
    floats = aligned_empty(2 * snapshots * rows * samples)
    return floats.view(np.complex64).reshape(snapshots, rows, samples)


@kernel
def precode(weights: ConjugatePairs, rails: np.ndarray, first: int, out: np.ndarray) -> None:
    """Fill `out` [snapshot, row, sample] from `rails` [stream, 2 × sample], from `first` on."""
    flat, packed = out.reshape(-1, out.shape[2]).view(np.float32), aligned_empty(len(rails) * LANES)
    for at in range(0, flat.shape[1], LANES):
        precode_vector(weights, rails, 2 * first + at, packed, flat, at)


@kernel
def precode_and_sum(
    weights: ConjugatePairs, rails: np.ndarray, first: int, steering: np.ndarray, out: np.ndarray
) -> None:
    """The same, summed over linear antennas with a symmetric `steering` [row, element]."""
    (snapshots, rows, count), total = out.shape, out.view(np.float32)
    antennas, steered = (
        empty_samples(snapshots, weights.rows, LANES // 2),
        empty_samples(1, rows, LANES // 2)[0],
    )
    vectors = steered.view(np.float32)
    for at in range(0, count, LANES // 2):
        precode(weights, rails, first + at, antennas)
        for snapshot in range(snapshots):
            conjugate_symmetric_sum(steering, antennas[snapshot], steered)
            for row in range(rows):
                store(total, 2 * ((snapshot * rows + row) * count + at), load(vectors, row * LANES))
