"""The sum over the array's elements, towards each user, for one block of antenna samples."""

from collections.abc import Callable
from functools import partial

import numpy as np

from channels.jit import kernel, widest_vectors


def array_sum(steering: np.ndarray) -> Callable[[np.ndarray, np.ndarray], object]:
    """A function (block [element, sample], out [user, sample]) that sets out = steering @ block.

    It may overwrite the block. Opposite elements of an ideal centred array have conjugate
    weights, which halves the arithmetic.
    """
    steering = np.asarray(steering, np.complex64)
    pairs = steering.shape[1] // 2
    if not pairs or not np.array_equal(steering, steering[:, ::-1].conj()):
        return partial(np.matmul, steering)
    cosines, sines = steering.real[:, :-pairs], steering.imag[:, -pairs:]
    return partial(_folded_sum, np.ascontiguousarray(cosines), np.ascontiguousarray(sines))


@kernel
def _folded_sum(cosines: np.ndarray, sines: np.ndarray, block: np.ndarray, out: np.ndarray) -> None:
    """a x + a* y = Re a (x + y) + j Im a (x − y), for the samples of opposite elements."""
    widest_vectors()
    rails, pairs = block.view(np.float32), sines.shape[1]
    for element in range(pairs):
        near, far = rails[element], rails[len(rails) - 1 - element]
        for i in range(len(near)):
            near[i], far[i] = far[i] + near[i], far[i] - near[i]
    even = np.dot(cosines, rails[: len(rails) - pairs])
    odd = np.dot(sines, rails[len(rails) - pairs :])
    total = out.view(np.float32)
    for user in range(len(total)):
        for i in range(total.shape[1] // 2):
            total[user, 2 * i] = even[user, 2 * i] - odd[user, 2 * i + 1]
            total[user, 2 * i + 1] = even[user, 2 * i + 1] + odd[user, 2 * i]
