"""The sample-rate stages of `Frame`, run one user at a time in a single kernel.

They are the same kernels in the same order. A user's samples then stay in the L1 cache from the
pulse to the matched filter, and the GIL is given up once.
"""

import numpy as np

from channels.clock import FrameClock
from channels.doppler import Doppler
from channels.fading.kernels import hold_gains
from channels.jit import kernel
from channels.noise import fill_noise
from channels.rotation import rotate_rails, rotation_terms
from linksim.receiver import matched_phases
from linksim.transmitter import precode_padded
from linksim.waveform.polyphase import decimate_sum, interpolate
from linksim.waveform.pulse import Pulse


def received_beams(
    symbols: np.ndarray,
    beams: np.ndarray,
    pulse: Pulse,
    clock: FrameClock,
    fading: np.ndarray,
    amplitude: np.ndarray,
    doppler: Doppler,
    ephemeris: Doppler,
) -> np.ndarray:
    """`transmit`, flat `fading` [user, snapshot], Doppler, its removal and `combine`.

    `symbols` is [user, symbol], and so is the result.
    """
    out = np.empty(symbols.shape, np.complex64)
    _beams(
        precode_padded(symbols, beams, pulse).view(np.float32),
        pulse.phases,
        fading.astype(np.complex64),
        clock.snapshot_edges(),
        rotation_terms(*doppler.per_sample(clock), amplitude),
        _removal(ephemeris, clock),
        float(clock.first_sample),
        matched_phases(pulse, clock.snapshots),
        out.view(np.float32),
    )
    return out


def received_noise(
    key: np.ndarray, pulse: Pulse, clock: FrameClock, ephemeris: Doppler
) -> np.ndarray:
    """[user, symbol] of unit variance: `white_noise`, the removal of Doppler, and `combine`."""
    out = np.empty((len(ephemeris.frequency_hz), clock.symbols), np.complex64)
    _noise(
        key,
        clock.samples,
        clock.snapshots,
        _removal(ephemeris, clock),
        float(clock.first_sample),
        matched_phases(pulse, clock.snapshots),
        out.view(np.float32),
    )
    return out


def _removal(ephemeris: Doppler, clock: FrameClock) -> np.ndarray:
    """[user, term]; with no users if there is nothing to remove."""
    return rotation_terms(*(-ephemeris).per_sample(clock)) if ephemeris else np.empty((0, 3))


@kernel
def _beams(
    precoded: np.ndarray,
    phases: np.ndarray,
    fading: np.ndarray,
    edges: np.ndarray,
    doppler: np.ndarray,
    removal: np.ndarray,
    first_sample: float,
    matched: np.ndarray,
    out: np.ndarray,
) -> None:
    samples = np.empty((1, edges[-1]), np.complex64)
    for k in range(len(out)):
        interpolate(precoded[k : k + 1], phases, samples)
        if (fading[k] != 1).any():
            hold_gains(samples, fading[k : k + 1], edges)
        rotate_rails(samples.view(np.float32), doppler[k : k + 1], first_sample)
        if len(removal):
            rotate_rails(samples.view(np.float32), removal[k : k + 1], first_sample)
        decimate_sum(samples, matched, fading.shape[1], out[k : k + 1])


@kernel
def _noise(
    key: np.ndarray,
    length: int,
    snapshots: int,
    removal: np.ndarray,
    first_sample: float,
    matched: np.ndarray,
    out: np.ndarray,
) -> None:
    samples = np.empty((1, length), np.complex64)
    for k in range(len(out)):
        fill_noise(samples[0].view(np.float32), key, k * length, np.float32(len(matched)))
        if len(removal):
            rotate_rails(samples.view(np.float32), removal[k : k + 1], first_sample)
        decimate_sum(samples, matched, snapshots, out[k : k + 1])
