"""Kalman recursions for a gain whose real and imaginary parts each take a random walk."""

import numpy as np

from linksim.receiver.single_carrier.kalman import PRIOR_VARIANCE
from linksim.receiver.single_carrier.simd.known import Known
from linksim.receiver.single_carrier.simd.numbers import (
    Lanes,
    Table,
    any_lane,
    double,
    log,
    pair,
    simd_function,
    single,
    table,
    where,
)


@simd_function
def deviance(product: Table, weight: Table, known: Known, process_noises: np.ndarray) -> Table:
    """[process noise]: each part's −2 log likelihood. `product` and `weight` are [symbol]."""
    trials = len(process_noises)
    mean, squares = table(np.complex64, trials, 1), table(np.complex64, trials, 1)
    variance, determinant = table(np.float32, trials, 1), table(np.float64, trials, 1)
    out = table(np.complex128, trials, 1)
    for w in range(trials):
        mean[w], variance[w] = product[known.start] / weight[known.start], 1 / weight[known.start]
        squares[w], determinant[w] = 1e-30 + 1e-30j, 1.0
    for i in range(1, known.number):
        n = known.start + i * known.step
        seen, strength, inverse = product[n], weight[n], 1 / weight[n]
        for w in range(trials):
            predicted = variance[w] + process_noises[w] * known.step
            spread = 1 + strength * predicted
            share, innovation = 1 / spread, seen - strength * mean[w]
            variance[w] = predicted * share
            mean[w] += predicted * share * innovation
            scaled = innovation * (share * inverse)
            squares[w] += pair(innovation.real * scaled.real, innovation.imag * scaled.imag)
            determinant[w] *= spread
        if i % 16 == 0:
            for w in range(trials):
                full = determinant[w] > 1e150  # before the product can overflow
                if any_lane(full):
                    out[w] += where(full, log(determinant[w]), 0.0) * (1 + 1j)
                    determinant[w] = where(full, 1.0, determinant[w])
    for w in range(trials):
        total = double(squares[w])
        out[w] += log(determinant[w]) * (1 + 1j)
        out[w] += (known.number - 1) * pair(log(total.real), log(total.imag))
    return out


@simd_function
def leave_one_out_smooth(product: Table, weight: Table, count: int, process_noise: Lanes) -> Table:
    """[symbol]: the gain from all other observations. Each part has its own process noise."""
    out, forward = table(np.complex64, count, 1), table(np.complex64, count, 1)
    mean, variance = single(0j), single(PRIOR_VARIANCE * (1 + 1j))
    for n in range(count):
        out[n], forward[n] = mean, variance
        mean, variance = _observe(mean, variance, product[n], weight[n], process_noise)
    mean, variance = single(0j), single(PRIOR_VARIANCE * (1 + 1j))
    for n in range(count - 1, -1, -1):
        both, gap = forward[n] + variance, mean - out[n]
        real, imag = forward[n].real / both.real, forward[n].imag / both.imag
        out[n] += pair(real * gap.real, imag * gap.imag)
        mean, variance = _observe(mean, variance, product[n], weight[n], process_noise)
    return out


@simd_function
def _observe(
    mean: Lanes, variance: Lanes, product: Lanes, weight: Lanes, process_noise: Lanes
) -> tuple[Lanes, Lanes]:
    if not any_lane(weight > 0):
        return mean, variance + process_noise
    real = variance.real / (1 + weight * variance.real)
    imag = variance.imag / (1 + weight * variance.imag)
    innovation = product - weight * mean
    return mean + pair(real * innovation.real, imag * innovation.imag), pair(
        real, imag
    ) + process_noise
