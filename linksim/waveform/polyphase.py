"""Polyphase filter kernels. Each reads complex64 as float32 pairs, since the taps are real."""

import numpy as np

from channels.jit import kernel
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
    count = block.shape[1]
    symbols = min(BLOCK_SYMBOLS, samples.shape[1] // count - first)
    for stream in range(block.shape[0]):
        for p in range(count):
            source, target = block[stream, p], samples[stream, first * count + p :]
            for n in range(symbols):
                target[np.uintp(n * count)] = source[n]


@kernel
def decimate_sum(
    samples: np.ndarray, phases: np.ndarray, snapshots: int, symbols: int, out: np.ndarray
) -> None:
    """Correlate the sum of the snapshots with the taps, at the symbol instants.

    `samples` is complex [user, sample] and `out` is [user, 2 × symbol], in whole blocks.
    """
    count, taps = phases.shape
    needed = (symbols + taps - 1) * count
    summed = np.empty(needed, np.complex64)
    split = np.zeros((count, out.shape[1] // 2 + taps - 1), np.complex64)
    planes = split.view(np.float32)
    for user in range(samples.shape[0]):
        summed[:] = 0
        for snapshot in range(snapshots):
            source = samples[user, snapshot * symbols * count :]
            for i in range(needed):
                summed[i] += source[i]
        for p in range(count):
            source, target = summed[p:], split[p]
            for n in range(symbols + taps - 1):
                target[n] = source[np.uintp(n * count)]
        for i in range(0, out.shape[1], 4 * LANES):
            a0 = a1 = a2 = a3 = zeros()
            for p in range(count):
                for j in range(taps):
                    at, a = p * planes.shape[1] + i + 2 * j, phases[p, j]
                    a0 = multiply_add(a, load(planes, at), a0)
                    a1 = multiply_add(a, load(planes, at + LANES), a1)
                    a2 = multiply_add(a, load(planes, at + 2 * LANES), a2)
                    a3 = multiply_add(a, load(planes, at + 3 * LANES), a3)
            _store_four(out, user * out.shape[1] + i, a0, a1, a2, a3)
