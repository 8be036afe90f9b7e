"""Each block's gains, covariance and MMSE weights, fitted to the other blocks.

With n snapshots, a block's moments are the lower triangle of the sum of v vᴴ, row after row, where
v is the branches and then what was sent. Its statistics have the same layout: n rows of covariance,
then the gains. They are in double precision, as the covariance is a small difference of sums.
"""

import numpy as np

from linksim.receiver.moments import PIVOT_FLOOR
from linksim.receiver.single_carrier.simd.known import Known
from linksim.receiver.single_carrier.simd.numbers import (
    Lanes,
    Table,
    at_least,
    double,
    pair,
    power,
    simd_function,
    table,
)


@simd_function
def entry(row: int, column: int) -> int:
    return (row * (row + 1) >> 1) + column


@simd_function
def block_moments(branches: Table, sent: Table, known: Known, size: int, blocks: int) -> Table:
    """Moments [block, entry], and in one more entry the number of known symbols."""
    length, last = -(-known.symbols // blocks), entry(size, size) + 1
    moments, v = table(np.complex128, blocks, last + 1), table(np.complex128, size + 1, 1)
    for k in range(known.number):
        n = known.start + k * known.step
        for i in range(size):
            v[i] = branches[i, n]
        v[size], b = sent[k], n // length
        for i in range(size + 1):
            for j in range(i + 1):
                moments[b, entry(i, j)] += v[i] * v[j].conj
        moments[b, last] += 1.0
    return moments


@simd_function
def leave_one_out_statistics(
    out: Table, moments: Table, size: int, blocks: int, decay: float
) -> None:
    """Fill `out` [block, entry] with statistics. Weights fall by `decay` a block."""
    last = entry(size, size) + 1
    later, sums = table(np.complex128, last + 1, 1), table(np.complex128, last + 1, 1)
    for e in range(last + 1):
        out[0, e] = 0j
    for b in range(1, blocks):
        for e in range(last + 1):
            out[b, e] = decay * out[b - 1, e] + moments[b - 1, e]
    for b in range(blocks - 1, -1, -1):
        for e in range(last + 1):
            sums[e] = out[b, e] + later[e]
            later[e] = decay * later[e] + moments[b, e]
        inverse, share = 1 / (sums[last - 1].real + 1e-300), 1 / sums[last].real
        for i in range(size):
            gain = sums[entry(size, i)].conj * inverse
            out[b, entry(size, i)] = gain
            for j in range(i + 1):
                out[b, entry(i, j)] = (sums[entry(i, j)] - gain * sums[entry(size, j)]) * share
            diagonal_loading = 1e-9 * share * sums[entry(i, i)].real + 1e-100
            out[b, entry(i, i)] = pair(out[b, entry(i, i)].real + diagonal_loading, 0.0)


@simd_function
def solve(weights: Table, statistics: Table, size: int, blocks: int) -> None:
    """Fill `weights` [block, snapshot] with R⁻¹d, by L D Lᴴ."""
    lower, scaled = table(np.complex128, size, size), table(np.complex128, size, 1)
    inverse = table(np.float64, size, 1)
    for b in range(blocks):
        floor = double(1e-300)
        for i in range(size):
            floor += PIVOT_FLOOR * statistics[b, entry(i, i)].real
        for i in range(size):
            pivot, x = statistics[b, entry(i, i)].real, statistics[b, entry(size, i)]
            for j in range(i):
                value = statistics[b, entry(i, j)]
                for k in range(j):
                    value -= scaled[k] * lower[j, k].conj
                scaled[j], lower[i, j] = value, value * inverse[j]
                pivot -= power(value) * inverse[j]
                x -= lower[i, j] * weights[b, j]
            inverse[i], weights[b, i] = 1 / at_least(pivot, floor), x
        for i in range(size - 1, -1, -1):
            x = weights[b, i] * inverse[i]
            for j in range(i + 1, size):
                x -= lower[j, i].conj * weights[b, j]
            weights[b, i] = x


@simd_function
def scale_and_score(
    weights: Table, statistics: Table, moments: Table, size: int, blocks: int
) -> Lanes:
    """Scale `weights` [block, snapshot] for the least error, and give the known symbols' error."""
    output, product, energy = double(1e-300), double(0j), double(0.0)
    for b in range(blocks):
        gain, cross, expected, seen = double(0j), double(0j), double(0.0), double(0.0)
        for i in range(size):
            w = weights[b, i].conj
            gain += w * statistics[b, entry(size, i)]
            cross += w * moments[b, entry(size, i)].conj
            expected += power(w) * statistics[b, entry(i, i)].real
            seen += power(w) * moments[b, entry(i, i)].real
            for j in range(i):
                both = 2 * w * weights[b, j]
                expected += (both * statistics[b, entry(i, j)]).real
                seen += (both * moments[b, entry(i, j)]).real
        scale = gain * (1 / (power(gain) + at_least(expected, 0.0) + 1e-300))
        for i in range(size):
            weights[b, i] *= scale
        output += power(scale) * seen
        product += scale.conj * cross
        energy += moments[b, entry(size, size)].real
    return energy - power(product) / output
