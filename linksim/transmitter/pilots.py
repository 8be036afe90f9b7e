"""The pilot sequences."""

import numpy as np

from channels.kernels import per_user
from channels.streams import Streams

_QPSK = (np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j]) / np.sqrt(2)).astype(np.complex64)


def pilot_symbols(count: int, candidates: np.ndarray, rng: Streams, frame: int) -> np.ndarray:
    """complex64 [user, pilot]: each candidate's own random QPSK sequence.

    The sequences are independent, so what is left of other users' pilots counts as noise.
    """
    if not count:
        return np.empty((len(candidates), 0), np.complex64)
    words = per_user.words(rng.key("pilots", frame), candidates, count)
    return _QPSK[words >> np.uint64(62)]
