"""The sample loops of sum-of-sinusoids fading (`sinusoids.py`), each with its NumPy twin.

A sinusoid's phase changes little from one sample to the next. So the sum and its derivatives are
evaluated only in the middle of each piece of the frame, and their Taylor polynomial gives the
samples around.
"""

import numpy as np
from numpy import float32 as f32

from channels.fading.kernels import sum_of_sinusoids
from channels.kernels.delay import (
    copy_floats,
    echo_span,
    filter_rows_numpy,
    filtered,
    padded_row,
    whole_vectors,
)
from channels.kernels.jit import borrowing, brief, inline, kernel, widest_vectors
from channels.kernels.phasor import unit_phasor
from channels.kernels.vectors import (
    LANES,
    aligned_empty,
    complex_multiply_add,
    lanes_multiply_add,
    load,
    load_pair,
    multiply_add,
    store,
    times_j,
    zeros,
)

_TERMS = 8
_REACH = 0.6
"""Radians that a sinusoid may rotate in half a piece. Its error is then under 0.6⁸ / 8! = 4e-7."""
_SHORTEST, _LONGEST = 32, 128
"""Samples in a piece: whole SIMD vectors on any processor."""
_PIECES = 32
"""Pieces are summed this many at a time."""
_OFFSETS = np.repeat(np.arange(_SHORTEST, dtype=f32), 2)


@inline
def _phasor(cycles: float) -> tuple[np.float32, np.float32]:
    return unit_phasor(f32(cycles - np.rint(cycles)))


@kernel
def _tap_gain(
    phase: np.ndarray,
    step: np.ndarray,
    amplitude: float,
    steady: float,
    first_sample: float,
    out: np.ndarray,
) -> None:
    """One tap's gain from its [scatterer], into `out` [2 × sample] of whole vectors."""
    widest_vectors()
    fastest, piece = 0.0, _LONGEST
    for cycles in step:
        fastest = max(fastest, abs(cycles))
    while piece >= _SHORTEST and np.pi * fastest * piece > _REACH:
        piece //= 2
    if piece < _SHORTEST:
        start = amplitude * np.exp(2j * np.pi * (phase + step * first_sample))
        exact = sum_of_sinusoids(start.reshape(1, -1), step.reshape(1, -1), len(out) // 2)
        copy_floats(exact[0].view(f32), out, len(out))
        for i in range(len(out) // 2):
            out[2 * i] += f32(steady)
        return

    count, width, middle = len(step), 2 * _PIECES, (piece - 1) / 2
    spare = aligned_empty((count + _TERMS) * width + _TERMS * count)
    series, phasors = spare[: _TERMS * width], spare[_TERMS * width :]
    weights = spare[(count + _TERMS) * width :].reshape(_TERMS, count)
    # Time is counted in half pieces, which keeps the powers in float32's range.
    weights[0] = amplitude
    for term in range(1, _TERMS):
        for n in range(count):
            weights[term, n] = weights[term - 1, n] * f32(step[n] * (np.pi * piece / term))
    for first in range(0, len(out) // 2, _PIECES * piece):
        for n in range(count):
            row, piece_cycles = phasors[n * width :], step[n] * piece
            cycles = phase[n] + step[n] * (first_sample + first + middle)
            # A length that the compiler knows would be unrolled, and not put in vectors.
            for p in range(len(series) // (2 * _TERMS)):
                row[2 * p], row[2 * p + 1] = _phasor(
                    cycles + piece_cycles * np.float64(np.int32(p))
                )
        _derivatives(weights, phasors, series)
        for p in range(_PIECES):
            series[2 * p] += f32(steady)
        _polynomials(series, piece, out[2 * first : 2 * (first + _PIECES * piece)])


@inline
def _derivatives(weights: np.ndarray, phasors: np.ndarray, series: np.ndarray) -> None:
    """series [term, 2 × piece] = j^term × weights [term, scatterer] @ phasors, both flat."""
    width = 2 * _PIECES
    for term in range(0, _TERMS, 4):
        for at in range(0, width, LANES):
            a = b = c = d = zeros()
            for n in range(weights.shape[1]):
                x = load(phasors, n * width + at)
                a = multiply_add(weights[term, n], x, a)
                b = multiply_add(weights[term + 1, n], x, b)
                c = multiply_add(weights[term + 2, n], x, c)
                d = multiply_add(weights[term + 3, n], x, d)
            to = term * width + at
            store(series, to, a)
            store(series, to + width, times_j(b))
            store(series, to + 2 * width, zeros() - c)
            store(series, to + 3 * width, zeros() - times_j(d))


@inline
def _polynomials(series: np.ndarray, piece: int, out: np.ndarray) -> None:
    """Each piece's `series` [term, 2 × piece] at its samples, by Horner's rule."""
    width, scale = 2 * _PIECES, f32(2 / piece)
    for within in range(0, 2 * piece, LANES):
        x = (load(_OFFSETS, 0) + f32((within - piece + 1) / 2)) * scale
        for p in range((len(out) - within + 2 * piece - 1) // (2 * piece)):
            gain = load_pair(series, (_TERMS - 1) * width + 2 * p)
            for term in range(_TERMS - 2, -1, -1):
                gain = lanes_multiply_add(gain, x, load_pair(series, term * width + 2 * p))
            store(out, 2 * piece * p + within, gain)


@kernel
def sinusoid_gains(
    phase: np.ndarray,
    step: np.ndarray,
    amplitude: np.ndarray,
    steady: np.ndarray,
    first_sample: float,
    samples: int,
) -> np.ndarray:
    """complex64 [user, tap, sample], from the terms of `Sinusoids`."""
    users, taps = amplitude.shape
    out = np.empty((users, taps, samples), np.complex64)
    gain = aligned_empty(whole_vectors(2 * samples))
    for u in range(users):
        for t in range(taps):
            _tap_gain(phase[u, t], step[u, t], amplitude[u, t], steady[u, t], first_sample, gain)
            copy_floats(gain, out[u, t].view(f32), 2 * samples)
    return out


def sinusoid_gains_numpy(
    phase: np.ndarray,
    step: np.ndarray,
    amplitude: np.ndarray,
    steady: np.ndarray,
    first_sample: float,
    samples: int,
) -> np.ndarray:
    cycles = phase[..., None] + step[..., None] * (first_sample + np.arange(samples))
    return steady[..., None] + amplitude[..., None] * np.exp(2j * np.pi * cycles).sum(axis=2)


@kernel
def fade(
    samples: np.ndarray,
    phase: np.ndarray,
    step: np.ndarray,
    amplitude: np.ndarray,
    steady: np.ndarray,
    first_sample: float,
    weights: np.ndarray,
    first_lag: np.ndarray,
    late: np.ndarray,
) -> None:
    """Replace `samples` [user, sample] by the sum of their echoes, each times its tap's gain.

    The arrays are the `terms` and the `filters` of `Sinusoids`.
    """
    widest_vectors()
    size, count = 2 * samples.shape[1], weights.shape[2]
    padded, margin = padded_row(size, count)
    gain, total = aligned_empty(whole_vectors(size)), aligned_empty(whole_vectors(size))
    for u in range(len(samples)):
        row = samples[u].view(f32)
        copy_floats(row, padded[margin:], size)
        total[:] = 0
        for t in range(amplitude.shape[1]):
            _tap_gain(phase[u, t], step[u, t], amplitude[u, t], steady[u, t], first_sample, gain)
            delayed, lag, taps = late[u, t], first_lag[u, t], weights[u, t]
            low, high = echo_span(size, lag, count) if delayed else (0, size)
            for i in range(low, high, LANES):
                at = margin + i
                echo = filtered(padded, at - 2 * lag, taps) if delayed else load(padded, at)
                store(total, i, complex_multiply_add(load(gain, i), echo, load(total, i)))
        copy_floats(total, row, size)


def fade_numpy(
    samples: np.ndarray,
    gain: np.ndarray,
    weights: np.ndarray,
    first_lag: np.ndarray,
    late: np.ndarray,
) -> np.ndarray:
    """The same as a new array, given the taps' `gain` [user, tap, sample]."""
    faded = np.zeros(samples.shape, complex)
    for tap in range(gain.shape[1]):
        echo = filter_rows_numpy(samples, weights[:, tap], first_lag[:, tap])
        faded += gain[:, tap] * np.where(late[:, tap, None], echo, samples)
    return faded


@kernel
def fade_symbols(
    samples: np.ndarray,
    phase: np.ndarray,
    step: np.ndarray,
    amplitude: np.ndarray,
    steady: np.ndarray,
    first_sample: float,
    lag: np.ndarray,
    changes: np.ndarray,
    edges: np.ndarray,
) -> None:
    """`fade` for OFDM symbols between `edges`. Its twin is `apply_taps` on the taps' gains.

    As in `cyclic.delay_symbols`, an echo is `lag` [user, tap] samples late, once `changes` [user,
    tap, symbol, body sample] are added. Those leave out the first taps if they need none.
    """
    widest_vectors()
    size, taps, body = 2 * samples.shape[1], lag.shape[1], 2 * changes.shape[3]
    length, unchanged = whole_vectors(size), taps - changes.shape[1]
    gain, total, padded = aligned_empty(length), aligned_empty(length), aligned_empty(3 * length)
    padded[:] = 0
    echo = padded[length:]
    for u in range(len(samples)):
        row = samples[u].view(f32)
        total[:] = 0
        for t in range(taps):
            _tap_gain(phase[u, t], step[u, t], amplitude[u, t], steady[u, t], first_sample, gain)
            if t < unchanged:
                copy_floats(row, echo, size)
            else:
                for symbol in range(len(edges) - 1):
                    change = changes[u, t - unchanged, symbol].view(f32)
                    start, middle = 2 * edges[symbol], 2 * edges[symbol + 1] - body
                    _add(row[start:], change[body - middle + start :], echo[start:])
                    _add(row[middle:], change, echo[middle:])
            origin = length - 2 * lag[u, t]
            for i in range(0, size, LANES):
                late = load(padded, origin + i)
                store(total, i, complex_multiply_add(load(gain, i), late, load(total, i)))
        copy_floats(total, row, size)


@borrowing
def _add(samples: np.ndarray, change: np.ndarray, out: np.ndarray) -> None:
    for i in range(len(change)):
        out[i] = samples[i] + change[i]


@brief
def sinusoids_at(
    phase: np.ndarray,
    step: np.ndarray,
    amplitude: np.ndarray,
    steady: np.ndarray,
    first: float,
    spacing: float,
    count: int,
) -> np.ndarray:
    """[user, instant]: `steady` [user] plus the sum of [user, sinusoid], every `spacing`."""
    widest_vectors()
    out = np.empty((len(phase), count), np.complex128)
    for user in range(len(phase)):
        for instant in range(count):
            sample, real, imag = first + instant * spacing, 0.0, 0.0
            for n in range(phase.shape[1]):
                cosine, sine = _phasor(phase[user, n] + step[user, n] * sample)
                real += amplitude[user, n] * cosine
                imag += amplitude[user, n] * sine
            out[user, instant] = complex(steady[user] + real, imag)
    return out


def sinusoids_at_numpy(
    phase: np.ndarray,
    step: np.ndarray,
    amplitude: np.ndarray,
    steady: np.ndarray,
    first: float,
    spacing: float,
    count: int,
) -> np.ndarray:
    cycles = phase[..., None] + step[..., None] * (first + spacing * np.arange(count))
    return steady[:, None] + (amplitude[..., None] * np.exp(2j * np.pi * cycles)).sum(axis=1)
