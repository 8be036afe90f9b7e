"""The Fourier transform and the Cholesky whitener."""

import numpy as np

from linksim.receiver.single_carrier.simd.numbers import (
    Lanes,
    Table,
    at_least,
    double,
    power,
    simd_function,
    single,
    sqrt,
    table,
)


@simd_function
def spectrum(values: Table, count: int, roots: np.ndarray) -> Table:
    """[bin]: the DFT of `count` `values` and zeros. `roots` [bin] is exp(−2πj bin / bins)."""
    bins = len(roots)
    source, target = table(np.complex64, bins, 1), table(np.complex64, bins, 1)
    # Stockham's algorithm: `source` [bin, series] holds the transforms of interleaved series.
    # At first a series has one value and then padding, so its transform is that value.
    done, series = bins // count, count
    for k in range(done):
        for s in range(series):
            source[k * series + s] = values[s]
    radix = 2
    while series > 1:
        while series % radix:
            radix += 1
        series //= radix
        for k in range(done * radix):
            first = k % done * radix * series
            for s in range(series):
                total, twiddle = single(0j), 0
                for r in range(radix):
                    total += source[first + r * series + s] * roots[twiddle]
                    twiddle += k * series
                    twiddle -= bins if twiddle >= bins else 0
                target[k * series + s] = total
        source, target, done = target, source, done * radix
    return source


@simd_function
def whitener(matrix: Table, size: int, diagonal_loading: Lanes) -> Table:
    """[n, n]: the inverse of the Cholesky factor of `matrix` [n, n] + `diagonal_loading` × I.

    Only lower triangles are read and filled.
    """
    lower, inverse = table(np.complex128, size, size), table(np.complex128, size, size)
    for i in range(size):
        pivot = matrix[i, i].real + diagonal_loading
        for j in range(i):
            entry = matrix[i, j]
            for k in range(j):
                entry -= lower[i, k] * lower[j, k].conj
            entry *= inverse[j, j].real
            lower[i, j] = entry
            pivot -= power(entry)
        # Only rounding takes the pivot under the diagonal loading.
        scale = 1 / sqrt(at_least(pivot, diagonal_loading / 2))
        inverse[i, i] = scale * (1 + 0j)
        for j in range(i):
            entry = double(0j)
            for k in range(j, i):
                entry -= lower[i, k] * inverse[k, j]
            inverse[i, j] = entry * scale
    return inverse
