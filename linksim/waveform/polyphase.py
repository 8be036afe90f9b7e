"""Polyphase filter kernels. Each reads complex64 as float32 pairs, since the taps are real."""

import numpy as np

from channels.jit import inline, kernel, widest_vectors
from linksim.waveform.simd import LANES, load, multiply_add, store, zeros

BLOCK_SYMBOLS = 64
"""Kernels work on whole blocks of this many symbols; 256 antennas' worth fits the L2 cache."""


@kernel
def interpolate_block(
    symbols: np.ndarray, first: int, phases: np.ndarray, block: np.ndarray
) -> None:
    """block[s, p, n] = Σ_j phases[p, j] × symbols[s, first + n + span − j], for a block of n.

    `symbols` is [stream, 2 × symbol] and `block` is [stream, phase, 2 × BLOCK_SYMBOLS].
    """
    count, taps = phases.shape
    width = 2 * BLOCK_SYMBOLS
    for stream in range(symbols.shape[0]):
        newest = stream * symbols.shape[1] + 2 * (first + taps - 1)
        # Two phases share each load. An odd last phase is simply computed twice.
        for p in range(0, count, 2):
            q = min(p + 1, count - 1)
            for i in range(0, width, 4 * LANES):
                a0 = a1 = a2 = a3 = b0 = b1 = b2 = b3 = zeros()
                for j in range(taps):
                    at, a, b = newest + i - 2 * j, phases[p, j], phases[q, j]
                    x0, x1 = load(symbols, at), load(symbols, at + LANES)
                    x2, x3 = load(symbols, at + 2 * LANES), load(symbols, at + 3 * LANES)
                    a0, b0 = multiply_add(a, x0, a0), multiply_add(b, x0, b0)
                    a1, b1 = multiply_add(a, x1, a1), multiply_add(b, x1, b1)
                    a2, b2 = multiply_add(a, x2, a2), multiply_add(b, x2, b2)
                    a3, b3 = multiply_add(a, x3, a3), multiply_add(b, x3, b3)
                _store_four(block, (stream * count + p) * width + i, a0, a1, a2, a3)
                _store_four(block, (stream * count + q) * width + i, b0, b1, b2, b3)


@kernel
def _store_four(array: np.ndarray, at: int, v0: object, v1: object, v2: object, v3: object) -> None:
    store(array, at, v0)
    store(array, at + LANES, v1)
    store(array, at + 2 * LANES, v2)
    store(array, at + 3 * LANES, v3)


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
    block = np.empty((len(symbols), len(phases), BLOCK_SYMBOLS), np.complex64)
    for first in range(0, samples.shape[1] // len(phases), BLOCK_SYMBOLS):
        interpolate_block(symbols, first, phases, block.view(np.float32))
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
        for i in range(0, len(row), 4 * LANES):
            a0 = a1 = a2 = a3 = zeros()
            for p in range(count):
                for j in range(taps):
                    at, a = p * planes.shape[1] + i + 2 * j, phases[p, j]
                    a0 = multiply_add(a, load(planes, at), a0)
                    a1 = multiply_add(a, load(planes, at + LANES), a1)
                    a2 = multiply_add(a, load(planes, at + 2 * LANES), a2)
                    a3 = multiply_add(a, load(planes, at + 3 * LANES), a3)
            _store_four(row, i, a0, a1, a2, a3)
        for i in range(2 * symbols):
            out[user, i] = row[i]
