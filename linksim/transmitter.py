"""From symbols to the waveforms that leave the antennas and reach the users."""

from collections.abc import Callable

import numpy as np

from linksim.waveform.polyphase import (
    BLOCK_SYMBOLS,
    interleave_block,
    interpolate,
    interpolate_block,
)
from linksim.waveform.pulse import Pulse


def transmit(
    symbols: np.ndarray,
    precoder: np.ndarray,
    pulse: Pulse,
    steering: np.ndarray | None = None,
    drive: Callable[[np.ndarray], None] | None = None,
) -> np.ndarray:
    """Repeat `symbols` over the snapshots, precode them and shape the pulses.

    `symbols` is [user, symbol] and `precoder` is [snapshot, element, user]. The result is
    complex64 [element, sample], with the pulses' tails at both ends. Given `steering`
    [user, element], it is the sum over the array towards each user instead: [user, sample].
    `drive` changes antenna samples in place, one at a time, as an amplifier does.
    """
    snapshots, elements, _ = precoder.shape
    length, span = symbols.shape[1], 2 * pulse.tail_symbols
    starts = range(0, snapshots * length + span, BLOCK_SYMBOLS)
    precoded = np.empty((elements, span + len(starts) * BLOCK_SYMBOLS), np.complex64)
    precoded[:, :span] = precoded[:, span + snapshots * length :] = 0
    symbols = np.ascontiguousarray(symbols, np.complex64)
    for snapshot, weights in enumerate(np.asarray(precoder, np.complex64)):
        first = span + snapshot * length
        np.matmul(weights, symbols, out=precoded[:, first : first + length])

    phases = pulse.phases
    if steering is not None:
        steering = np.asarray(steering, np.complex64)
    rows = elements if steering is None else len(steering)
    samples = np.empty((rows, starts.stop * len(phases)), np.complex64)
    if steering is None and drive is None:
        interpolate(precoded.view(np.float32), phases, samples)
        return samples
    block = np.empty((elements, len(phases), BLOCK_SYMBOLS), np.complex64)
    steered = block if steering is None else np.empty((rows, *block.shape[1:]), np.complex64)
    # A block at a time, so that the antennas' samples never leave the cache.
    for first in starts:
        interpolate_block(precoded.view(np.float32), first, phases, block.view(np.float32))
        if drive is not None:
            drive(block)
        if steering is not None:
            np.matmul(steering, block.reshape(elements, -1), out=steered.reshape(rows, -1))
        interleave_block(steered, first, samples)
    return samples


def transmit_numpy(symbols: np.ndarray, precoder: np.ndarray, pulse: Pulse) -> np.ndarray:
    """The readable twin of `transmit`: [element, sample]."""
    precoded = np.concatenate(precoder @ symbols, axis=1)
    impulses = np.zeros((len(precoded), precoded.shape[1] * pulse.samples_per_symbol), complex)
    impulses[:, :: pulse.samples_per_symbol] = precoded
    return np.array([np.convolve(row, pulse.taps) for row in impulses])
