"""Kalman recursions for a gain whose real and imaginary parts each take a random walk."""

import numpy as np

from linksim.receiver.single_carrier.kalman import UNKNOWN
from linksim.receiver.single_carrier.simd.known import Known
from linksim.receiver.single_carrier.simd.numbers import (
    Lanes,
    Table,
    any_lane,
    double,
    log,
    pair,
    single,
    staged,
    table,
    where,
)


@staged
def deviance(product: Table, weight: Table, known: Known, wanders: np.ndarray) -> Table:
    """[wander]: each part's −2 log likelihood. `product` and `weight` are [symbol]."""
    trials = len(wanders)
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
            predicted = variance[w] + wanders[w] * known.step
            spread = 1 + strength * predicted
            share, surprise = 1 / spread, seen - strength * mean[w]
            variance[w] = predicted * share
            mean[w] += predicted * share * surprise
            scaled = surprise * (share * inverse)
            squares[w] += pair(surprise.real * scaled.real, surprise.imag * scaled.imag)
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


@staged
def smooth_from_others(product: Table, weight: Table, count: int, wander: Lanes) -> Table:
    """[symbol]: the gain from all observations but its own. Each part has its own `wander`."""
    out, forward = table(np.complex64, count, 1), table(np.complex64, count, 1)
    mean, variance = single(0j), single(UNKNOWN * (1 + 1j))
    for n in range(count):
        out[n], forward[n] = mean, variance
        mean, variance = _observe(mean, variance, product[n], weight[n], wander)
    mean, variance = single(0j), single(UNKNOWN * (1 + 1j))
    for n in range(count - 1, -1, -1):
        both, gap = forward[n] + variance, mean - out[n]
        real, imag = forward[n].real / both.real, forward[n].imag / both.imag
        out[n] += pair(real * gap.real, imag * gap.imag)
        mean, variance = _observe(mean, variance, product[n], weight[n], wander)
    return out


@staged
def _observe(
    mean: Lanes, variance: Lanes, product: Lanes, weight: Lanes, wander: Lanes
) -> tuple[Lanes, Lanes]:
    if not any_lane(weight > 0):
        return mean, variance + wander
    real = variance.real / (1 + weight * variance.real)
    imag = variance.imag / (1 + weight * variance.imag)
    surprise = product - weight * mean
    return mean + pair(real * surprise.real, imag * surprise.imag), pair(real, imag) + wander
