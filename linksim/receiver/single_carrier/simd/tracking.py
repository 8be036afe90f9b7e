"""Phase and amplitude tracking: estimate a drifting gain with a Kalman smoother, and remove it."""

import numpy as np

from linksim.receiver.single_carrier.simd.kalman import deviance, leave_one_out_smooth
from linksim.receiver.single_carrier.simd.known import Known
from linksim.receiver.single_carrier.simd.numbers import (
    Lanes,
    Table,
    at_most,
    double,
    pair,
    power,
    simd_function,
    single,
    sqrt,
    table,
    where,
)
from linksim.receiver.single_carrier.tracking import DRIFT_PENALTY, TINY


@simd_function
def remove_gain(received: Table, sent: Table, known: Known, process_noises: np.ndarray) -> Lanes:
    """Take the gain out of `received` [symbol], given `sent` [known]. Gives the mean gain."""
    count = known.symbols
    product, weight = table(np.complex64, count, 1), table(np.float32, count, 1)
    total, energy = double(0j), double(0.0)
    for i in range(known.number):
        n = known.start + i * known.step
        product[n], weight[n] = received[n] * sent[i].conj, power(sent[i]) + TINY
        total, energy = total + product[n], energy + weight[n]
    derotation = single(where(power(total) > 0, total.conj / sqrt(power(total)), 1 + 0j))
    for n in range(count):
        received[n] *= derotation
        product[n] *= derotation

    costs = deviance(product, weight, known, process_noises)
    least, real, imag = costs[0], single(process_noises[0]), single(process_noises[0])
    for w in range(1, len(process_noises)):
        cost = costs[w] + DRIFT_PENALTY * (1 + 1j)
        real = where(cost.real < least.real, process_noises[w], real)
        imag = where(cost.imag < least.imag, process_noises[w], imag)
        least = pair(at_most(least.real, cost.real), at_most(least.imag, cost.imag))
    gain = leave_one_out_smooth(product, weight, count, pair(real, imag))

    error, kept = double(0.0), double(0.0)
    for i in range(known.number):
        n = known.start + i * known.step
        error += power(received[n] - gain[n] * sent[i])
    noise = single(error / known.number) + TINY
    for n in range(count):
        strength = power(gain[n])
        scale = 1 / (strength + noise)
        received[n] *= gain[n].conj * scale
        kept += strength * scale
    scale = single(1 / (kept / count + 1e-12))
    for n in range(count):
        received[n] *= scale
    return total / energy
