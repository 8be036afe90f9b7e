"""The MMSE combiner's weights, estimated from symbols that the terminal knows."""

import math

import numpy as np

from linksim.receiver.single_carrier.simd import doppler
from linksim.receiver.single_carrier.simd.algebra import spectrum, whitener
from linksim.receiver.single_carrier.simd.known import Known
from linksim.receiver.single_carrier.simd.moments import (
    block_moments,
    entry,
    leave_one_out_statistics,
    scale_and_score,
    solve,
)
from linksim.receiver.single_carrier.simd.numbers import (
    Lanes,
    Table,
    any_lane,
    at_least,
    double,
    power,
    simd_function,
    single,
    sqrt,
    table,
    where,
)
from linksim.receiver.weights import MEMORIES, PENALTY


@simd_function
def adaptive_weights(
    branches: Table, sent: Table, known: Known, cycles: Lanes, size: int, blocks: int
) -> Table:
    """[block, snapshot], from `branches` [snapshot, symbol] and `sent` [known]."""
    rotated = doppler.derotate(sent, known.number, cycles * -known.step)
    moments = block_moments(branches, rotated, known, size, blocks)
    statistics = table(np.complex128, blocks, entry(size, size) + 2)
    best, weights = table(np.complex128, blocks, size), table(np.complex128, blocks, size)
    leave_one_out_statistics(statistics, moments, size, blocks, 1.0)
    for i in range(blocks * size):
        best[i] = 1 + 0j
    least, rank = scale_and_score(best, statistics, moments, size, blocks), 0
    for window in range(len(MEMORIES) + 1):
        if window:
            memory = size * MEMORIES[window - 1]
            if 2 * memory >= known.number:
                continue
            leave_one_out_statistics(
                statistics, moments, size, blocks, math.exp(-known.number / blocks / memory)
            )
        rank += 1
        solve(weights, statistics, size, blocks)
        error = scale_and_score(weights, statistics, moments, size, blocks)
        error *= math.exp(PENALTY * rank / known.number)
        better = error < least
        if any_lane(better):
            least = where(better, error, least)
            for i in range(blocks * size):
                best[i] = where(better, weights[i], best[i])
    return best


@simd_function
def weigh(branches: Table, weights: Table, count: int, size: int, blocks: int) -> Table:
    """[symbol]: wᴴy of `branches` [snapshot, symbol] and `weights` [block, snapshot]."""
    out, length = table(np.complex64, count, 1), -(-count // blocks)
    for b in range(blocks):
        for i in range(size):
            w = single(weights[b, i]).conj
            for n in range(b * length, min((b + 1) * length, count)):
                out[n] += w * branches[i, n]
    return out


@simd_function
def doppler_mix(
    branches: Table, pilots: Table, known: Known, size: int, roots: np.ndarray
) -> Table:
    """[pilot]: the mix of `branches` [snapshot, symbol] whose Doppler `find_doppler` reads."""
    count, bins = known.number, len(roots)
    covariance, trace, summed = table(np.complex128, size, size), double(0.0), double(0.0)
    for i in range(size):
        for j in range(i + 1):
            total = double(0j)
            for n in range(known.symbols):
                total += double(branches[i, n]) * branches[j, n].conj
            covariance[i, j] = total / known.symbols
            summed += covariance[i, j].real * (1 if i == j else 2)
        trace += covariance[i, i].real
    diagonal_loading = 1e-6 * trace + 1e-30
    basis = whitener(covariance, size, diagonal_loading)
    scale = 1 / sqrt(summed + size * diagonal_loading)

    # The last row is the plain sum; the others are the whitened snapshots.
    mixes, spectra = table(np.complex64, size + 1, count), table(np.complex64, size + 1, bins)
    products = table(np.complex64, count, 1)
    for i in range(size + 1):
        for k in range(count):
            total = double(0j)
            for j in range(min(i + 1, size)):
                received = branches[j, known.start + k * known.step]
                total += basis[i, j] * received if i < size else scale * received
            mixes[i, k] = total
            products[k] = mixes[i, k] * pilots[k].conj
        transform = spectrum(products, count, roots)
        for k in range(bins):
            spectra[i, k] = transform[k]
    mix, mixed, plain = table(np.complex64, size, 1), single(0.0), single(0.0)
    for k in range(bins):
        energy = single(0.0)
        for i in range(size):
            energy += power(spectra[i, k])
        for i in range(size):
            mix[i] = where(energy > mixed, spectra[i, k], mix[i])
        mixed, plain = at_least(energy, mixed), at_least(power(spectra[size, k]), plain)
    better = mixed > plain + (2 * size + 2) * count
    out = table(np.complex64, count, 1)
    for k in range(count):
        for i in range(size):
            out[k] += mix[i].conj * mixes[i, k]
        out[k] = where(better, out[k], mixes[size, k])
    return out
