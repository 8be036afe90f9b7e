"""Random numbers that belong to a terminal, whoever else is served beside it.

Starting a NumPy generator for each user costs more than a frame's fading. These draws are
counter-based instead: each user has its own SplitMix64 sequence (Steele, Lea and Flood, 2014),
started from a `Streams.key` and the user's candidate number.
"""

import numpy as np

from channels.kernels.jit import brief, inline

_GAMMA = np.uint64(0x9E3779B97F4A7C15)


@inline
def _mix(state: np.uint64) -> np.uint64:
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state ^ (state >> np.uint64(31))


def words(key: np.ndarray, candidates: np.ndarray, count: int) -> np.ndarray:
    """uint64 [user, count] for a `Streams.key`. A larger count extends each row."""
    return _words(key, np.ascontiguousarray(candidates, np.int64), count)


@brief
def _words(key: np.ndarray, candidates: np.ndarray, count: int) -> np.ndarray:
    out = np.empty((len(candidates), count), np.uint64)
    for user in range(len(out)):
        start = _mix(np.uint64(candidates[user]) * _GAMMA + key[0]) ^ key[1]
        for n in range(count):
            out[user, n] = _mix(start + np.uint64(n + 1) * _GAMMA)
    return out


def uniform(key: np.ndarray, candidates: np.ndarray, count: int) -> np.ndarray:
    """[user, count], uniform on [0, 1)."""
    return (words(key, candidates, count) >> np.uint64(11)) * 2.0**-53


def complex_normal(key: np.ndarray, candidates: np.ndarray, count: int) -> np.ndarray:
    """[user, count], circular Gaussian of unit power."""
    return _box_muller(words(key, candidates, 2 * count))


@brief
def _box_muller(pairs: np.ndarray) -> np.ndarray:
    out = np.empty((len(pairs), pairs.shape[1] // 2), np.complex128)
    for user in range(len(out)):
        for n in range(out.shape[1]):
            radius = np.sqrt(-np.log1p(-((pairs[user, 2 * n] >> np.uint64(11)) * 2.0**-53)))
            angle = 2 * np.pi * (pairs[user, 2 * n + 1] >> np.uint64(11)) * 2.0**-53
            out[user, n] = complex(radius * np.cos(angle), radius * np.sin(angle))
    return out
