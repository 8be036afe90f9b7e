"""The sum over an ideal array's elements, towards each user.

Opposite elements of a centred array have conjugate weights, which halves the arithmetic:
a x + a* y = Re a × (x + y) + Im a × j (x − y).
"""

import numpy as np

from channels.kernels.jit import brief, kernel
from channels.kernels.vectors import LANES, aligned_empty, load, multiply_add, store, times_j
from linksim.waveform.polyphase import (
    BLOCK_SYMBOLS,
    empty_block,
    interleave_block,
    interpolate_block,
)
from linksim.waveform.products import weighted_sums

_PAIRS = 32
"""Pairs are folded this many at a time, which fits the L1 cache."""


@brief
def is_symmetric(steering: np.ndarray) -> bool:
    """Whether `steering` [user, element] has such pairs, and nothing else."""
    users, elements = steering.shape
    for user in range(users):
        for element in range((elements + 1) // 2):
            if steering[user, element] != steering[user, elements - 1 - element].conjugate():
                return False
    return elements > 1


@kernel
def folded_sum(steering: np.ndarray, block: np.ndarray, out: np.ndarray) -> None:
    """out [user, sample] = steering @ block [element, sample], for whole vectors of samples."""
    rails, total, weights = block.view(np.float32), out.view(np.float32), steering.view(np.float32)
    elements, width = rails.shape
    pairs, folded = (elements + 1) // 2, aligned_empty(2 * _PAIRS * LANES)
    for first in range(0, pairs, _PAIRS):
        last = min(first + _PAIRS, pairs)
        for at in range(0, width, LANES):
            for near in range(first, last):
                far, to = elements - 1 - near, 2 * (near - first) * LANES
                x, y = load(rails, near * width + at), load(rails, far * width + at)
                # The middle element of an odd array has a real weight, and no partner.
                store(folded, to, multiply_add(np.float32(near != far), y, x))
                store(folded, to + LANES, times_j(multiply_add(np.float32(-1), y, x)))
            part = weights[:, 2 * first : 2 * last]
            weighted_sums(part, folded, 0, LANES, total, at, width, first > 0)


@kernel
def interpolate_and_sum(
    symbols: np.ndarray, phases: np.ndarray, steering: np.ndarray, samples: np.ndarray
) -> None:
    """The block loop of `transmit` for linear antennas, without the GIL."""
    block, steered = empty_block(len(symbols), len(phases)), empty_block(len(steering), len(phases))
    for first in range(0, samples.shape[1] // len(phases), BLOCK_SYMBOLS):
        interpolate_block(symbols, first, phases, block.view(np.float32))
        folded_sum(steering, block.reshape(len(block), -1), steered.reshape(len(steered), -1))
        interleave_block(steered, first, samples)
