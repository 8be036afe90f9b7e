"""The pulse filter's inner loop. At four samples a symbol, its symmetry halves the products.

Phases 0 and 2 are their own mirror images, so symbols x and y at mirrored places are added first.
Phases 1 and 3 mirror each other: g x + h y and h x + g y are e (x + y) ± o (x − y), where
e = (g + h) / 2 and o = (g − h) / 2.
"""

import numpy as np

from channels.kernels.jit import borrowing, inline
from channels.kernels.vectors import load, multiply_add, store, zeros
from linksim.waveform.products import weighted_sums


@inline
def mirror_weights(phases: np.ndarray) -> np.ndarray:
    """[place, (phase 0, e, phase 2, o)] over half of the pulse; empty unless it has four phases."""
    weights = np.empty((phases.shape[1] // 2 if len(phases) == 4 else 0, 4), np.float32)
    for j in range(len(weights)):
        weights[j, 0], weights[j, 2] = phases[0, j], phases[2, j]
        weights[j, 1] = (phases[1, j] + phases[3, j]) / 2
        weights[j, 3] = (phases[1, j] - phases[3, j]) / 2
    return weights


@borrowing
def pulse_vectors(
    symbols: np.ndarray,
    at: int,
    phases: np.ndarray,
    mirrored: np.ndarray,
    out: np.ndarray,
    to: int,
    step: int,
) -> None:
    """out[to + p × step] = Σ_j phases[p, j] × symbols[at + 2 (span − j)], a vector at each place.

    The indices are flat, and `mirrored` comes from `mirror_weights`.
    """
    span = phases.shape[1] - 1
    newest = at + 2 * span
    if not len(mirrored):
        weighted_sums(phases, symbols, newest, -2, out, to, step)
        return
    whole = even = half = odd = zeros()
    y = load(symbols, at)
    for j in range(len(mirrored)):
        x = load(symbols, newest - 2 * j)
        # Phase 0 has one tap more than the others, so its mirror is one symbol further back.
        whole = multiply_add(mirrored[j, 0], x + y, whole)
        y = load(symbols, at + 2 * j + 2)
        odd = multiply_add(mirrored[j, 3], x - y, odd)
        both = x + y
        even = multiply_add(mirrored[j, 1], both, even)
        half = multiply_add(mirrored[j, 2], both, half)
    store(out, to, multiply_add(phases[0, span // 2], y, whole))
    store(out, to + step, even + odd)
    store(out, to + 2 * step, half)
    store(out, to + 3 * step, even - odd)
