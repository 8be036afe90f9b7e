"""The single carrier's matched filter, and the Doppler rotation that it leaves in the symbols."""

from functools import cache

import numpy as np

from channels.errors import InputError
from channels.kernels.rotation import rotate
from linksim.waveform.single_carrier.polyphase import decimate_sum
from linksim.waveform.single_carrier.pulse import Pulse


def combine(samples: np.ndarray, pulse: Pulse, snapshots: int = 1) -> np.ndarray:
    """Match-filter a frame [user, sample] and give the sum of its snapshots / √L: [user, symbol].

    The snapshots are summed first, which gives the same symbols for 1/L of the filtering.
    The matched filter correlates with the pulse, and is sampled once in each symbol period. The
    sum of L equal snapshots gains √L in amplitude, and leaves the noise variance as it was:

    >>> import numpy as np
    >>> from linksim.stages import Pulse, combine, transmit
    >>> samples = transmit(np.ones((1, 50)), np.ones((4, 1, 1)), Pulse())
    >>> np.allclose(combine(samples, Pulse(), snapshots=4), 2, atol=0.01)
    True
    """
    if samples.ndim != 2 or snapshots < 1:
        raise InputError(f"Give [user, sample], not {samples.shape}, and 1 or more snapshots.")
    periods, spare = divmod(samples.shape[1], pulse.samples_per_symbol)
    symbols, extra = divmod(periods - 2 * pulse.tail_symbols, snapshots)
    if spare or extra or symbols < 1:
        raise InputError(f"{samples.shape[1]} samples are not {snapshots} snapshots of {pulse}.")
    out = np.empty((len(samples), symbols), np.complex64)
    samples = np.ascontiguousarray(samples, np.complex64)
    decimate_sum(samples, matched_phases(pulse, snapshots), snapshots, out.view(np.float32))
    return out


@cache
def matched_phases(pulse: Pulse, snapshots: int) -> np.ndarray:
    """[phase, symbol]: the matched filter, with the 1 / √L of the sum in it."""
    return pulse.phases * np.float32(1 / (pulse.samples_per_symbol * np.sqrt(snapshots)))


def derotate(symbols: np.ndarray, doppler_cycles_per_symbol: np.ndarray) -> np.ndarray:
    """Undo each user's Doppler rotation since the start of the snapshot, in [user, symbol].

    Symbol n is multiplied by exp(−j2πνn), for ν in cycles per symbol. That is the same in every
    snapshot, so it can be done after they are summed. The phase rotation from one snapshot to the
    next is the user's Doppler signature, and stays.

    >>> import numpy as np
    >>> from linksim.stages import derotate
    >>> np.allclose(derotate(np.array([[1, 1j, -1, -1j]]), np.array([0.25])), 1, atol=1e-5)
    True
    """
    return rotate(np.array(symbols, np.complex64), -np.asarray(doppler_cycles_per_symbol))


def receive_numpy(
    samples: np.ndarray, pulse: Pulse, snapshots: int, doppler_cycles_per_symbol: np.ndarray
) -> np.ndarray:
    """The readable twin of `derotate(combine(...))`, in the textbook order."""
    filtered = np.array([np.correlate(row, pulse.taps, "valid") for row in samples])
    symbols = filtered[:, :: pulse.samples_per_symbol] / pulse.samples_per_symbol
    symbols = symbols.reshape(len(samples), snapshots, -1)
    cycles = doppler_cycles_per_symbol[:, None, None] * np.arange(symbols.shape[2])
    return np.sum(symbols * np.exp(-2j * np.pi * cycles), axis=1) / np.sqrt(snapshots)
