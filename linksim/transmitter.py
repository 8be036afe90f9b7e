"""From symbols to the waveforms that leave the antennas and reach the users."""

from collections.abc import Callable

import numpy as np

from channels.jit import brief
from linksim.waveform.aperture import array_sum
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
    precoded = precode_padded(symbols, precoder, pulse)
    starts = range(0, snapshots * symbols.shape[1] + 2 * pulse.tail_symbols, BLOCK_SYMBOLS)
    phases = pulse.phases
    steer = None if steering is None else array_sum(steering)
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
        if steer is not None:
            steer(block.reshape(elements, -1), steered.reshape(rows, -1))
        interleave_block(steered, first, samples)
    return samples


def precode_padded(symbols: np.ndarray, precoder: np.ndarray, pulse: Pulse) -> np.ndarray:
    """[element, symbol]: the snapshots in turn, between the zeros that the filter reads."""
    snapshots, elements, _ = precoder.shape
    start = 2 * pulse.tail_symbols
    stop = start + snapshots * symbols.shape[1]
    precoded = np.empty((elements, start + -(-stop // BLOCK_SYMBOLS) * BLOCK_SYMBOLS), np.complex64)
    _clear_margins(precoded, start, stop)
    by_snapshot = precoded[:, start:stop].reshape(elements, snapshots, -1).transpose(1, 0, 2)
    np.matmul(precoder, symbols, out=by_snapshot, dtype=np.complex64)
    return precoded


@brief
def _clear_margins(precoded: np.ndarray, start: int, stop: int) -> None:
    precoded[:, :start] = 0
    precoded[:, stop:] = 0


def transmit_numpy(symbols: np.ndarray, precoder: np.ndarray, pulse: Pulse) -> np.ndarray:
    """The readable twin of `transmit`: [element, sample]."""
    precoded = np.concatenate(precoder @ symbols, axis=1)
    impulses = np.zeros((len(precoded), precoded.shape[1] * pulse.samples_per_symbol), complex)
    impulses[:, :: pulse.samples_per_symbol] = precoded
    return np.array([np.convolve(row, pulse.taps) for row in impulses])
