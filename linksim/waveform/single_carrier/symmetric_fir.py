"""The pulse filter's inner loop: a symmetric FIR filter, in polyphase form.

At four samples a symbol, the symmetry halves the products. Polyphase branches 0 and 2 are each
symmetric, so two symbols x and y that meet equal taps are added first. Branches 1 and 3 are each
other's time reverse: g x + h y and h x + g y are e (x + y) ± o (x − y), where e = (g + h) / 2 and o
= (g − h) / 2.
"""

import numpy as np

from channels.kernels.jit import borrowing, inline
from channels.kernels.vectors import load, multiply_add, store, zeros
from linksim.waveform.products import weighted_sums


@inline
def symmetric_taps(phases: np.ndarray) -> np.ndarray:
    """[tap, (phase 0, e, phase 2, o)] over half of the pulse; empty unless it has four phases."""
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
    half_taps: np.ndarray,
    out: np.ndarray,
    to: int,
    step: int,
) -> None:
    """out[to + p × step] = Σ_j phases[p, j] × symbols[at + 2 (span − j)], a vector at each place.

    The indices are flat, and `half_taps` comes from `symmetric_taps`.
    """
    span = phases.shape[1] - 1
    newest = at + 2 * span
    if not len(half_taps):
        weighted_sums(phases, symbols, newest, -2, out, to, step)
        return
    whole = even = half = odd = zeros()
    y = load(symbols, at)
    for j in range(len(half_taps)):
        x = load(symbols, newest - 2 * j)
        # Phase 0 has one tap more than the others, so its equal tap is one symbol further back.
        whole = multiply_add(half_taps[j, 0], x + y, whole)
        y = load(symbols, at + 2 * j + 2)
        odd = multiply_add(half_taps[j, 3], x - y, odd)
        both = x + y
        even = multiply_add(half_taps[j, 1], both, even)
        half = multiply_add(half_taps[j, 2], both, half)
    store(out, to, multiply_add(phases[0, span // 2], y, whole))
    store(out, to + step, even + odd)
    store(out, to + 2 * step, half)
    store(out, to + 3 * step, even - odd)
