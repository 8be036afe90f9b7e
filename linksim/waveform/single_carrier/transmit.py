"""From symbols to the waveforms that leave the antennas and reach the users."""

from collections.abc import Callable

import numpy as np

from channels.errors import InputError
from linksim.waveform.base import Drive
from linksim.waveform.single_carrier.array_sum import (
    conjugate_symmetric_sum,
    is_symmetric,
    transmit_and_sum,
)
from linksim.waveform.single_carrier.polyphase import (
    BLOCK_SYMBOLS,
    empty_block,
    interleave_block,
    interpolate,
    interpolate_block,
)
from linksim.waveform.single_carrier.precode import advance_window, empty_window, precode_padded
from linksim.waveform.single_carrier.pulse import Pulse


def transmit(
    symbols: np.ndarray,
    precoder: np.ndarray,
    pulse: Pulse,
    steering: np.ndarray | None = None,
    drive: Drive | None = None,
) -> np.ndarray:
    """Repeat `symbols` over the snapshots, precode them and shape the pulses.

    `symbols` is [user, symbol] and `precoder` is [snapshot, element, user]. The result is
    complex64 [element, sample], with the pulses' tails at both ends. Given `steering`
    [user, element], it is the sum over the array towards each user instead: [user, sample].
    `drive` changes antenna samples in place, one at a time, as an amplifier does.

    This is linear modulation: the antennas send x(t) = Σ precoder[l] @ symbols[:, n] p(t − (lN +
    n)T), over the snapshots l and the N symbols n, for the pulse p and the symbol period T.

    >>> import numpy as np
    >>> from linksim.stages import Pulse, transmit
    >>> transmit(np.ones((2, 100)), np.ones((3, 16, 2)), Pulse()).shape  # 4 × (3 × 100 + 32)
    (16, 1328)
    """
    if not (
        precoder.ndim == 3
        and symbols.shape[:-1] == precoder.shape[2:]
        and (steering is None or steering.shape[1:] == precoder.shape[1:2])
    ):
        raise InputError(
            f"symbols {symbols.shape} and precoder {precoder.shape} must be [user, symbol] and "
            "[snapshot, element, user], and any steering [user, element]."
        )
    snapshots, elements, _ = precoder.shape
    symbols, precoder = (np.ascontiguousarray(a, np.complex64) for a in (symbols, precoder))
    phases, margin = pulse.phases, 2 * pulse.tail_symbols
    periods = snapshots * symbols.shape[1] + margin
    if steering is not None:
        steering = np.ascontiguousarray(steering, np.complex64)
    symmetric = steering is not None and is_symmetric(steering)
    rows = elements if steering is None else len(steering)
    samples = np.empty((rows, periods * len(phases)), np.complex64)
    if drive is None and steering is None:
        interpolate(precode_padded(symbols, precoder, margin), phases, samples)
    elif drive is None and steering is not None and symmetric:
        transmit_and_sum(symbols, precoder, phases, steering, samples)
    else:
        window, block = empty_window(elements, margin), empty_block(elements, len(phases))
        steered = block if steering is None else empty_block(rows, len(phases))
        steer: Callable = conjugate_symmetric_sum if symmetric else np.matmul
        # A block at a time, so that the antennas' samples never leave the cache.
        for first in range(0, periods, BLOCK_SYMBOLS):
            advance_window(symbols, precoder, margin, first, window)
            interpolate_block(window, 0, phases, block.view(np.float32))
            if drive is not None:
                drive(block)
            if steering is not None:
                steer(steering, block.reshape(elements, -1), steered.reshape(rows, -1))
            interleave_block(steered, first, samples)
    return samples


def shape_pulses(symbols: np.ndarray, pulse: Pulse) -> np.ndarray:
    """[stream, symbol] → complex64 [stream, sample], with the pulses' tails at both ends."""
    margin, count = 2 * pulse.tail_symbols, symbols.shape[1]
    padded = np.zeros((len(symbols), count + 2 * margin + BLOCK_SYMBOLS), np.complex64)
    padded[:, margin : margin + count] = symbols
    samples = np.empty((len(symbols), (count + margin) * pulse.samples_per_symbol), np.complex64)
    interpolate(padded.view(np.float32), pulse.phases, samples)
    return samples


def transmit_numpy(symbols: np.ndarray, precoder: np.ndarray, pulse: Pulse) -> np.ndarray:
    """The readable twin of `transmit`: [element, sample]."""
    precoded = np.concatenate(precoder @ symbols, axis=1)
    impulses = np.zeros((len(precoded), precoded.shape[1] * pulse.samples_per_symbol), complex)
    impulses[:, :: pulse.samples_per_symbol] = precoded
    return np.array([np.convolve(row, pulse.taps) for row in impulses])
