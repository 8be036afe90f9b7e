"""Real weights times rows of samples: the one loop under precoding, pulses and the array sum.

These products are thin, and BLAS runs them well under its peak.
"""

from typing import Any

import numpy as np

from channels.kernels.jit import borrowing
from channels.kernels.vectors import load, multiply_add, store, zeros


@borrowing
def weighted_sums(
    weights: np.ndarray,
    source: np.ndarray,
    at: int,
    step: int,
    out: np.ndarray,
    to: int,
    row_step: int,
    add: bool = False,
) -> None:
    """out[to + r × row_step] = Σ_j weights[r, j] × source[at + j × step], for a SIMD vector.

    `weights` is [row, term]; the indices are flat. With `add`, the sums are added to `out`.
    """
    rows, terms = weights.shape
    for r in range(0, rows - 3, 4):
        here = to + r * row_step
        a = b = c = d = zeros()
        if add:
            a, b = load(out, here), load(out, here + row_step)
            c, d = load(out, here + 2 * row_step), load(out, here + 3 * row_step)
        a, b, c, d = four_sums(weights, r, source, at, step, a, b, c, d)
        store(out, here, a)
        store(out, here + row_step, b)
        store(out, here + 2 * row_step, c)
        store(out, here + 3 * row_step, d)
    # Then two at a time. An odd last row is simply computed twice.
    for r in range(rows - rows % 4, rows, 2):
        s = min(r + 1, rows - 1)
        a = b = zeros()
        if add:
            a, b = load(out, to + r * row_step), load(out, to + s * row_step)
        w0, w1 = weights[r], weights[s]
        for j in range(terms):
            x = load(source, at + j * step)
            a, b = multiply_add(w0[j], x, a), multiply_add(w1[j], x, b)
        store(out, to + r * row_step, a)
        store(out, to + s * row_step, b)


@borrowing
def four_sums(
    weights: np.ndarray,
    r: int,
    source: np.ndarray,
    at: int,
    step: int,
    a: Any,
    b: Any,
    c: Any,
    d: Any,
) -> tuple[Any, Any, Any, Any]:
    """The sums of four rows from `r` on, added to the vectors `a` to `d`. They share each load."""
    w0, w1, w2, w3 = weights[r], weights[r + 1], weights[r + 2], weights[r + 3]
    for j in range(weights.shape[1]):
        x = load(source, at + j * step)
        a, b = multiply_add(w0[j], x, a), multiply_add(w1[j], x, b)
        c, d = multiply_add(w2[j], x, c), multiply_add(w3[j], x, d)
    return a, b, c, d
