"""The sum over an ideal array's elements, towards each user.

A centred array is conjugate symmetric: opposite elements have conjugate weights. That halves the
arithmetic:
a x + a* y = Re a × (x + y) + Im a × j (x − y).
"""

from typing import Any

import numpy as np

from channels.kernels.jit import borrowing, brief, kernel
from channels.kernels.vectors import LANES, aligned_empty, load, multiply_add, store, times_j
from linksim.waveform.products import weighted_sums
from linksim.waveform.single_carrier.polyphase import BLOCK_SYMBOLS, empty_block, interleave_block
from linksim.waveform.single_carrier.precode import advance_window, empty_window
from linksim.waveform.single_carrier.symmetric_fir import pulse_vectors, symmetric_taps

_PAIRS = 32
"""Pairs of elements are combined this many at a time, which fits the L1 cache."""


@brief
def is_symmetric(steering: np.ndarray) -> bool:
    """Whether `steering` [user, element] is conjugate symmetric."""
    users, elements = steering.shape
    for user in range(users):
        for element in range((elements + 1) // 2):
            if steering[user, element] != steering[user, elements - 1 - element].conjugate():
                return False
    return elements > 1


@kernel
def conjugate_symmetric_sum(steering: np.ndarray, block: np.ndarray, out: np.ndarray) -> None:
    """out [user, sample] = steering @ block [element, sample], for whole vectors of samples."""
    rails, total, weights = block.view(np.float32), out.view(np.float32), steering.view(np.float32)
    elements, width = rails.shape
    pairs, butterflies = (elements + 1) // 2, aligned_empty(2 * _PAIRS * LANES)
    for first in range(0, pairs, _PAIRS):
        last = min(first + _PAIRS, pairs)
        for at in range(0, width, LANES):
            for near in range(first, last):
                far, to = elements - 1 - near, 2 * (near - first) * LANES
                x, y = load(rails, near * width + at), load(rails, far * width + at)
                _sum_and_difference(x, y, near != far, butterflies, to)
            part = weights[:, 2 * first : 2 * last]
            weighted_sums(part, butterflies, 0, LANES, total, at, width, first > 0)


@borrowing
def _sum_and_difference(x: Any, y: Any, distinct: bool, butterflies: np.ndarray, to: int) -> None:
    # The middle element of an odd array has a real weight, and no partner.
    store(butterflies, to, multiply_add(np.float32(distinct), y, x))
    store(butterflies, to + LANES, times_j(x - y))


@kernel
def transmit_and_sum(
    symbols: np.ndarray,
    precoder: np.ndarray,
    phases: np.ndarray,
    steering: np.ndarray,
    samples: np.ndarray,
) -> None:
    """The block loop of `transmit` for linear antennas, without the GIL.

    Each pair's samples are combined as soon as they are formed, so they stay in the L1 cache.
    """
    (count, taps), elements, width = phases.shape, steering.shape[1], 2 * BLOCK_SYMBOLS
    window, steered = empty_window(elements, taps - 1), empty_block(len(steering), count)
    weights, total = steering.view(np.float32), steered.view(np.float32)
    half_taps, pairs, run = symmetric_taps(phases), (elements + 1) // 2, 2 * _PAIRS * LANES
    formed, butterflies = aligned_empty(2 * count * LANES), aligned_empty(count * run)
    periods, row = samples.shape[1] // count, window.shape[1]
    for period in range(0, periods, BLOCK_SYMBOLS):
        advance_window(symbols, precoder, taps - 1, period, window)
        for first in range(0, pairs, _PAIRS):
            last = min(first + _PAIRS, pairs)
            part = weights[:, 2 * first : 2 * last]
            for at in range(0, min(width, 2 * (periods - period)), LANES):
                for near in range(first, last):
                    far, to = elements - 1 - near, 2 * (near - first) * LANES
                    pulse_vectors(window, near * row + at, phases, half_taps, formed, 0, 2 * LANES)
                    pulse_vectors(
                        window, far * row + at, phases, half_taps, formed, LANES, 2 * LANES
                    )
                    for p in range(count):
                        x, y = load(formed, 2 * p * LANES), load(formed, (2 * p + 1) * LANES)
                        _sum_and_difference(x, y, near != far, butterflies, p * run + to)
                for p in range(count):
                    to = p * width + at
                    weighted_sums(
                        part, butterflies, p * run, LANES, total, to, count * width, first > 0
                    )
        interleave_block(steered, period, samples)
