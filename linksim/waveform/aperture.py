"""The sum over an ideal array's elements, towards each user.

Opposite elements of a centred array have conjugate weights, which halves the arithmetic:
a x + a* y = Re a (x + y) + j Im a (x − y).
"""

import numpy as np

from channels.jit import brief, kernel, widest_vectors
from linksim.waveform.polyphase import BLOCK_SYMBOLS, interleave_block, interpolate_block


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
    """out [user, sample] = steering @ block [element, sample]. The block is overwritten."""
    widest_vectors()
    rails, pairs = block.view(np.float32), len(block) // 2
    for element in range(pairs):
        near, far = rails[element], rails[len(rails) - 1 - element]
        for i in range(len(near)):
            near[i], far[i] = far[i] + near[i], far[i] - near[i]
    sums = len(rails) - pairs
    cosines = np.empty((len(steering), sums), np.float32)
    sines = np.empty((len(steering), pairs), np.float32)
    for user in range(len(steering)):
        for element in range(sums):
            cosines[user, element] = steering[user, element].real
        for element in range(pairs):
            sines[user, element] = steering[user, np.uintp(sums + element)].imag
    even, odd = np.dot(cosines, rails[:sums]), np.dot(sines, rails[sums:])
    total = out.view(np.float32)
    for user in range(len(total)):
        for i in range(total.shape[1] // 2):
            total[user, 2 * i] = even[user, 2 * i] - odd[user, 2 * i + 1]
            total[user, 2 * i + 1] = even[user, 2 * i + 1] + odd[user, 2 * i]


@kernel
def interpolate_and_sum(
    symbols: np.ndarray, phases: np.ndarray, steering: np.ndarray, samples: np.ndarray
) -> None:
    """The block loop of `transmit` for linear antennas, without the GIL."""
    block = np.empty((len(symbols), len(phases), BLOCK_SYMBOLS), np.complex64)
    steered = np.empty((len(steering), len(phases), BLOCK_SYMBOLS), np.complex64)
    for first in range(0, samples.shape[1] // len(phases), BLOCK_SYMBOLS):
        interpolate_block(symbols, first, phases, block.view(np.float32))
        folded_sum(steering, block.reshape(len(block), -1), steered.reshape(len(steered), -1))
        interleave_block(steered, first, samples)
