"""Polyphase filter kernels. Each reads complex64 as float32 pairs, since the taps are real."""

import numpy as np

from channels.kernels.jit import borrowing, brief, inline, kernel, widest_vectors
from channels.kernels.vectors import LANES, aligned_empty, load, multiply_add, store, zeros
from linksim.waveform.single_carrier.symmetric_fir import pulse_vectors, symmetric_taps

BLOCK_SYMBOLS = 64
"""Kernels work on whole blocks of this many symbols; 256 antennas' worth fits the L2 cache."""


@brief
def empty_block(streams: int, phases: int) -> np.ndarray:
    """complex64 [stream, phase, symbol]"""
    rails = aligned_empty(streams * phases * 2 * BLOCK_SYMBOLS)
    return rails.view(np.complex64).reshape(streams, phases, BLOCK_SYMBOLS)


@kernel
def interpolate_block(
    symbols: np.ndarray, first: int, phases: np.ndarray, block: np.ndarray
) -> None:
    """block[s, p, n] = Σ_j phases[p, j] × symbols[s, first + n + span − j], for a block of n.

    `symbols` is [stream, 2 × symbol] and `block` is [stream, phase, 2 × BLOCK_SYMBOLS].
    `phases` are a `Pulse`'s, here and below: its symmetry is relied on.
    """
    _interpolate_block(symbols, first, BLOCK_SYMBOLS, phases, symmetric_taps(phases), block)


@borrowing
def _interpolate_block(
    symbols: np.ndarray,
    first: int,
    periods: int,
    phases: np.ndarray,
    half_taps: np.ndarray,
    block: np.ndarray,
) -> None:
    width = 2 * BLOCK_SYMBOLS
    for stream in range(symbols.shape[0]):
        at, to = stream * symbols.shape[1] + 2 * first, stream * len(phases) * width
        for i in range(0, 2 * min(periods, BLOCK_SYMBOLS), LANES):
            pulse_vectors(symbols, at + i, phases, half_taps, block, to + i, width)


@kernel
def interleave_block(block: np.ndarray, first: int, samples: np.ndarray) -> None:
    """Put `block` [stream, phase, symbol] into `samples` [stream, sample], in time order."""
    widest_vectors()
    count = block.shape[1]
    symbols = min(BLOCK_SYMBOLS, samples.shape[1] // count - first)
    words, out = block.view(np.uint64), samples.view(np.uint64)
    for stream in range(block.shape[0]):
        source, target = words[stream], out[stream, first * count :]
        # With the count as a constant, the compiler turns the loops into vector shuffles.
        if count == 4:
            _interleave(source, 4, symbols, target)
        elif count == 2:
            _interleave(source, 2, symbols, target)
        else:
            _interleave(source, count, symbols, target)


@inline
def _interleave(phases: np.ndarray, count: int, symbols: int, samples: np.ndarray) -> None:
    for n in range(symbols):
        for p in range(count):
            samples[np.uintp(n * count + p)] = phases[p, n]


@inline
def _split(samples: np.ndarray, count: int, symbols: int, phases: np.ndarray) -> None:
    for n in range(symbols):
        for p in range(count):
            phases[p, n] = samples[np.uintp(n * count + p)]


@kernel
def interpolate(symbols: np.ndarray, phases: np.ndarray, samples: np.ndarray) -> None:
    """`interpolate_block` and `interleave_block` over a whole frame."""
    block = empty_block(len(symbols), len(phases))
    rails, half_taps = block.view(np.float32), symmetric_taps(phases)
    periods = samples.shape[1] // len(phases)
    for first in range(0, periods, BLOCK_SYMBOLS):
        _interpolate_block(symbols, first, periods - first, phases, half_taps, rails)
        interleave_block(block, first, samples)


@kernel
def decimate_sum(samples: np.ndarray, phases: np.ndarray, snapshots: int, out: np.ndarray) -> None:
    """Correlate the sum of the snapshots with the taps, at the symbol instants.

    `samples` is complex [user, sample] and `out` is [user, 2 × symbol].
    """
    widest_vectors()
    count, taps = phases.shape
    symbols = out.shape[1] // 2
    row = np.empty(-(-symbols // BLOCK_SYMBOLS) * 2 * BLOCK_SYMBOLS, np.float32)
    periods, rails = symbols + taps - 1, samples.view(np.float32)
    summed = np.empty(2 * periods * count, np.float32)
    split = np.zeros((count, len(row) // 2 + taps - 1), np.uint64)
    words, planes = summed.view(np.uint64), split.view(np.float32)
    for user in range(samples.shape[0]):
        summed[:] = 0
        for snapshot in range(snapshots):
            source = rails[user, 2 * snapshot * symbols * count :]
            for i in range(len(summed)):
                summed[i] += source[i]
        if count == 4:
            _split(words, 4, periods, split)
        elif count == 2:
            _split(words, 2, periods, split)
        else:
            _split(words, count, periods, split)
        for i in range(0, len(row), 2 * LANES):
            a = b = zeros()
            for p in range(count):
                for j in range(taps):
                    at, tap = p * planes.shape[1] + i + 2 * j, phases[p, j]
                    a = multiply_add(tap, load(planes, at), a)
                    b = multiply_add(tap, load(planes, at + LANES), b)
            store(row, i, a)
            store(row, i + LANES, b)
        for i in range(2 * symbols):
            out[user, i] = row[i]
