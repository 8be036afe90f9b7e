"""Estimate and remove the frequency offset (Doppler) inside a snapshot."""

import math

import numpy as np

from linksim.receiver.single_carrier.simd.algebra import spectrum
from linksim.receiver.single_carrier.simd.known import Known
from linksim.receiver.single_carrier.simd.numbers import (
    Lanes,
    Table,
    at_least,
    at_most,
    double,
    phasor,
    power,
    simd_function,
    single,
    table,
    where,
)


@simd_function
def search(products: Table, pilots: int, roots: np.ndarray, prior: np.ndarray) -> Lanes:
    """Cycles per pilot, roughly, from received × conj(sent) [pilot]. `prior` is a cost [bin]."""
    bins, transform = len(roots), spectrum(products, pilots, roots)
    energy, peak = single(0.0), single(0.0)
    for n in range(pilots):
        energy += power(products[n])
    for k in range(bins):
        peak = at_least(power(transform[k]), peak)
    noise = energy - peak / pilots
    best, found = single(-np.inf), single(0.0)
    for k in range(bins):
        score = power(transform[k]) - noise * prior[k]
        found = where(score > best, k if 2 * k < bins else k - bins, found)
        best = at_least(score, best)
    return double(found) / bins


@simd_function
def refine(received: Table, sent: Table, known: Known, cycles: Lanes) -> Lanes:
    """`cycles` per symbol after one Gauss-Newton step on `received` [symbol] and `sent` [known]."""
    rotation, step = double(1 + 0j), phasor(cycles * (-2 * math.pi * known.step))
    total, moment = double(0j), double(0j)
    energy, first, second = double(0.0), double(0.0), double(0.0)
    for i in range(known.number):
        time = (i - known.number / 2) * known.step
        product = received[known.start + i * known.step] * sent[i].conj * rotation
        weight = double(power(sent[i]))
        total, moment = total + product, moment + product * time
        energy, first, second = energy + weight, first + weight * time, second + weight * time**2
        rotation *= step
    centre = first / energy
    curvature = power(total) * (second / energy - centre * centre)
    change = (moment * total.conj).imag / (2 * math.pi * curvature + 1e-30)
    limit = 0.25 / ((known.number - 1) * known.step)
    return cycles + at_most(at_least(change, -limit), limit)


@simd_function
def derotate(symbols: Table, count: int, cycles: Lanes) -> Table:
    """[symbol], rotated back to the phase of the first symbol."""
    out = table(np.complex64, count, 1)
    rotation, step = double(1 + 0j), phasor(cycles * (-2 * math.pi))
    for n in range(count):
        out[n] = symbols[n] * single(rotation)
        rotation *= step
    return out
