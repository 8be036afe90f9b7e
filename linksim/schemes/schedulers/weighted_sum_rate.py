"""Greedy user selection for the weighted sum rate of zero forcing.

A group with the Gram matrix G gives each of its users log(1 + 1 / (σ² tr G⁻¹)). Adding candidate j
raises tr G⁻¹ by (1 + ‖G⁻¹ g‖²) / r, where g holds its inner products with the group, and r is its
energy outside their span.
"""

import numpy as np

from channels.kernels.jit import kernel

_RANK_FLOOR = 1e-10
"""A residual under this share of a user's energy is rounding, not a new direction."""
_BETTER = 1 + 1e-9
"""Of candidates that tie, rounding must not choose."""


@kernel
def select_weighted(
    gram: np.ndarray, weights: np.ndarray, noise_variance: float, served: int
) -> np.ndarray:
    """At most `served` indices, for `gram` [candidate, candidate] and `weights` [candidate]."""
    count = len(gram)
    solved, row = np.empty((served, count), gram.dtype), np.empty(count, gram.dtype)
    energy = np.array([abs(gram[j, j]) for j in range(count)])
    residual, rise, chosen = energy.copy(), np.ones(count), np.empty(served, np.int64)
    trace, weight, value = 0.0, 0.0, 0.0
    for step in range(served):
        best = -1
        for j in range(count):
            if residual[j] > _RANK_FLOOR * energy[j]:
                sinr = 1 / (noise_variance * (trace + rise[j] / residual[j]))
                found = (weight + weights[j]) * np.log1p(sinr)
                if found > value * _BETTER:
                    best, value = j, found
        if best < 0:
            return chosen[:step]
        trace, weight = trace + rise[best] / residual[best], weight + weights[best]
        row[:] = gram[best]
        for earlier in range(step):
            factor = gram[best, chosen[earlier]]
            for j in range(count):
                row[j] -= factor * solved[earlier, j]
        pivot, chosen[step] = residual[best], best
        for j in range(count):
            solved[step, j] = row[j] / pivot
            square = row[j].real ** 2 + row[j].imag ** 2
            residual[j], rise[j] = residual[j] - square / pivot, 1 + square / pivot**2
        for earlier in range(step):
            factor = solved[earlier, best]
            for j in range(count):
                entry = solved[earlier, j] - factor * solved[step, j]
                solved[earlier, j] = entry
                rise[j] += entry.real**2 + entry.imag**2
        residual[best] = 0
    return chosen


def select_weighted_numpy(
    gram: np.ndarray, weights: np.ndarray, noise_variance: float, served: int
) -> np.ndarray:
    """The readable twin of `select_weighted`."""

    def value(group: list[int]) -> float:
        trace = np.linalg.inv(gram[np.ix_(group, group)]).trace().real
        return float(weights[group].sum() * np.log1p(1 / (noise_variance * trace)))

    chosen: list[int] = []
    while len(chosen) < served:
        best = max(([*chosen, j] for j in range(len(gram)) if j not in chosen), key=value)
        if chosen and value(best) <= value(chosen):
            break
        chosen = best
    return np.array(chosen)
