"""Diversity combiners: how a terminal weights its branches, one a snapshot, and adds them up."""

from collections.abc import Callable

import numpy as np

Combiner = Callable[[np.ndarray, np.ndarray], np.ndarray]
"""(gains [row, snapshot], covariance [row, snapshot, snapshot]) → weights [row, snapshot].

A terminal receives y = gains × its symbol + interference and noise of that covariance, and keeps
wᴴy. The weights may have any scale. A row is one terminal, at one SNR point or instant.
"""


def equal_weights(gains: np.ndarray, covariance: np.ndarray) -> np.ndarray:
    """The paper's fixed sum."""
    return np.ones_like(gains)


def mmse(gains: np.ndarray, covariance: np.ndarray) -> np.ndarray:
    """MMSE combining, R⁻¹d for covariance R and gains d, which gives the highest SINR."""
    from linksim.receiver.moments import solve_hermitian

    return solve_hermitian(np.ascontiguousarray(covariance), np.ascontiguousarray(gains))


COMBINERS: dict[str, Combiner] = {
    "sum": equal_weights,
    "mmse": mmse,
}
