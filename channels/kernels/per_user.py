"""Random numbers that belong to a terminal, whoever else is served beside it.

Starting a NumPy generator for each user costs more than a frame's fading. These draws are
counter-based instead: each user has its own SplitMix64 sequence (Steele, Lea and Flood, 2014),
started from a `Streams.key` and the user's candidate number.
"""

import numpy as np

_GAMMA = np.uint64(0x9E3779B97F4A7C15)
_ROUNDS = (
    (np.uint64(30), np.uint64(0xBF58476D1CE4E5B9)),
    (np.uint64(27), np.uint64(0x94D049BB133111EB)),
)


def _mix(state: np.ndarray) -> np.ndarray:
    for shift, factor in _ROUNDS:
        state = (state ^ (state >> shift)) * factor
    return state ^ (state >> np.uint64(31))


def words(key: np.ndarray, candidates: np.ndarray, count: int) -> np.ndarray:
    """uint64 [user, count] for a `Streams.key`. A larger count extends each row."""
    start = _mix(np.asarray(candidates).astype(np.uint64) * _GAMMA + key[0]) ^ key[1]
    return _mix(start[:, None] + np.arange(1, count + 1, dtype=np.uint64) * _GAMMA)


def uniform(key: np.ndarray, candidates: np.ndarray, count: int) -> np.ndarray:
    """[user, count], uniform on [0, 1)."""
    return (words(key, candidates, count) >> np.uint64(11)) * 2.0**-53


def complex_normal(key: np.ndarray, candidates: np.ndarray, count: int) -> np.ndarray:
    """[user, count], circular Gaussian of unit power."""
    draws = uniform(key, candidates, 2 * count)
    return np.sqrt(-np.log1p(-draws[:, ::2])) * np.exp(2j * np.pi * draws[:, 1::2])
