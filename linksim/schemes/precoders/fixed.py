"""The conventional payload: one fixed beam for each cell."""

import numpy as np


def fixed_beam(channel: np.ndarray, noise_variance: float, centre: np.ndarray) -> np.ndarray:
    """w = a*, where a [element] is the steering vector of the cell's centre.

    It needs no channel state information, and serves one terminal at a time.
    """
    return centre.conj()[None, :, None]
