"""Precode samples two rows at a time, where the rows' weights are conjugates.

An array and a frame are symmetric about their centres. So for zero forcing and its relatives, the
weights of the opposite element in the opposite snapshot are the conjugates, up to one phase for
each stream. Both samples then come from the same real products: Re w × s ± j Im w × s.
"""

from typing import Any, NamedTuple

import numpy as np

from channels.kernels.jit import borrowing, brief
from channels.kernels.vectors import LANES, load, multiply_add, store, times_j, zeros
from linksim.waveform.products import four_sums

_ROUNDING = 2e-7
"""Conjugates that are each rounded to complex64 differ by less, in RMS over a stream's weights."""


class ConjugatePairs(NamedTuple):
    """Weights [snapshot, row, stream], as `precode_vector` takes them."""

    phasor: np.ndarray
    """complex64 [stream]: the phase taken out of each stream's weights."""
    parts: np.ndarray
    """float32 [2 × pair, stream]: the real, then the imaginary weights of a pair's first row."""
    places: np.ndarray
    """[pair, 2]: its rows, counted through the snapshots. An unpaired row is listed twice."""
    snapshots: int
    rows: int


def pair_weights(weights: np.ndarray, across_array: bool) -> ConjugatePairs:
    """Partners are in opposite snapshots, and with `across_array` in opposite rows too."""
    snapshots, rows, streams = weights.shape
    flat = np.ascontiguousarray(weights, np.complex64).reshape(-1, streams)
    partner = np.arange(len(flat)).reshape(snapshots, rows)[::-1, :: -1 if across_array else 1]
    return ConjugatePairs(*_pair(flat, partner.flatten()), snapshots, rows)


@brief
def _pair(weights: np.ndarray, partner: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    phasor, firsts = _phases(weights, partner), np.flatnonzero(np.arange(len(partner)) <= partner)
    if not len(phasor):
        phasor, firsts = np.ones(weights.shape[1], np.complex128), np.arange(len(partner))
        partner = firsts
    pairs = len(firsts) + len(firsts) % 2  # they go in twos, so the last may be done twice
    parts, places = np.empty((2 * pairs, len(phasor)), np.float32), np.empty((pairs, 2), np.intp)
    for pair in range(pairs):
        row = firsts[min(pair, len(firsts) - 1)]
        places[pair, 0], places[pair, 1] = row, partner[row]
        for stream in range(len(phasor)):
            weight = weights[row, stream] * phasor[stream].conjugate()
            parts[2 * pair, stream], parts[2 * pair + 1, stream] = weight.real, weight.imag
    return phasor.astype(np.complex64), parts, places


@brief
def _phases(weights: np.ndarray, partner: np.ndarray) -> np.ndarray:
    """[stream]: the phases without which partners are conjugates. Empty if there are none."""
    rows, streams = weights.shape
    double, excess = np.zeros(streams, np.complex128), np.zeros(streams)
    for row in range(rows):
        for stream in range(streams):
            double[stream] += np.complex128(weights[row, stream]) * weights[partner[row], stream]
    double = np.exp(1j * np.angle(double))
    for row in range(rows):
        for stream in range(streams):
            own = np.complex128(weights[row, stream])
            miss = weights[partner[row], stream] - own.conjugate() * double[stream]
            excess[stream] += miss.real**2 + miss.imag**2
            excess[stream] -= _ROUNDING**2 * (own.real**2 + own.imag**2)
    return np.sqrt(double) if (excess <= 0).all() else double[:0]


@borrowing
def precode_vector(
    weights: ConjugatePairs,
    rails: np.ndarray,
    at: int,
    packed: np.ndarray,
    out: np.ndarray,
    to: int,
) -> None:
    """One SIMD vector of `rails` [stream, float] from `at` on, to `out` [row, float] at `to`.

    `packed` is room for a vector of each stream, so that each product reads one run of memory.
    """
    (streams, length), width, places = rails.shape, out.shape[1], weights.places
    for stream in range(streams):
        x, phasor = load(rails, stream * length + at), weights.phasor[stream]
        store(packed, stream * LANES, multiply_add(phasor.real, x, times_j(x) * phasor.imag))
    for pair in range(0, len(places), 2):
        none = zeros()
        a, b, c, d = four_sums(weights.parts, 2 * pair, packed, 0, LANES, none, none, none, none)
        _store_pair(a, b, out, to + places[pair, 0] * width, to + places[pair, 1] * width)
        _store_pair(c, d, out, to + places[pair + 1, 0] * width, to + places[pair + 1, 1] * width)


@borrowing
def _store_pair(real: Any, imaginary: Any, out: np.ndarray, first: int, second: int) -> None:
    quadrature = times_j(imaginary)
    store(out, second, real - quadrature)
    store(out, first, real + quadrature)  # last, for a row with no partner
