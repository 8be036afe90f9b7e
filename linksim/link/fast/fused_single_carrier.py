"""The single carrier's sample-rate stages, run one user at a time in a single kernel.

They are the same kernels in the same order. A user's samples then stay in the L1 cache from the
pulse to the matched filter, and the GIL is given up once.
"""

import numpy as np

from channels.clock import FrameClock
from channels.fading.kernels import hold_gains
from channels.kernels.jit import kernel
from channels.kernels.noise import fill_noise
from channels.kernels.rotation import rotate_rails, rotation_terms
from linksim.link.users import Users
from linksim.waveform.single_carrier.matched_filter import matched_phases
from linksim.waveform.single_carrier.polyphase import decimate_sum, interpolate
from linksim.waveform.single_carrier.precode import precode_padded
from linksim.waveform.single_carrier.waveform import SingleCarrier


class Chain:
    """What the kernels need about a group, worked out once for all its frames."""

    def __init__(self, users: Users, waveform: SingleCarrier, summed: bool) -> None:
        clock, channel = waveform.clock(), users.channel
        added = clock.snapshots if summed else 1
        self._shape = len(channel.gain), clock.snapshots // added, clock.symbols
        self._phases, self._edges = waveform.pulse.phases, clock.snapshot_edges()
        self._matched = matched_phases(waveform.pulse, added)
        self._doppler = rotation_terms(*channel.doppler.per_sample(clock), channel.gain)
        self._removal = np.empty((0, 3))  # no users, if there is nothing to remove
        if users.ephemeris:
            self._removal = rotation_terms(*(-users.ephemeris).per_sample(clock))

    def noise(self, key: np.ndarray, clock: FrameClock) -> np.ndarray:
        """[user, snapshot, symbol] of unit variance: white noise, tuned and demodulated."""
        out = np.empty(self._shape, np.complex64)
        _noise(key, self._edges, self._removal, float(clock.first_sample), self._matched, out)
        return out

    def beams_and_noise(
        self,
        symbols: np.ndarray,
        beams: np.ndarray,
        fading: np.ndarray,
        key: np.ndarray,
        clock: FrameClock,
    ) -> tuple[np.ndarray, np.ndarray]:
        """`transmit`, flat `fading` [user, snapshot], Doppler, tuning and demodulation; `noise`.

        `symbols` is [user, symbol], and each result is [user, snapshot, symbol].
        """
        sending = symbols, beams, self._phases, fading.astype(np.complex64), self._doppler
        receiving = self._edges, self._removal, float(clock.first_sample), self._matched
        signal, noise = np.empty((2, *self._shape), np.complex64)
        _beams_and_noise(*sending, key, *receiving, signal, noise)
        return signal, noise


@kernel
def _beams_and_noise(
    symbols: np.ndarray,
    beams: np.ndarray,
    phases: np.ndarray,
    fading: np.ndarray,
    doppler: np.ndarray,
    key: np.ndarray,
    edges: np.ndarray,
    removal: np.ndarray,
    first_sample: float,
    matched: np.ndarray,
    signal: np.ndarray,
    noise: np.ndarray,
) -> None:
    precoded = precode_padded(symbols, beams, phases.shape[1] - 1)
    samples = np.empty((1, edges[-1]), np.complex64)
    for k in range(len(signal)):
        interpolate(precoded[k : k + 1], phases, samples)
        if (fading[k] != 1).any():
            hold_gains(samples, fading[k : k + 1], edges)
        rotate_rails(samples.view(np.float32), doppler[k : k + 1], first_sample)
        _receive(samples, removal[k : k + 1], first_sample, matched, len(edges) - 1, signal[k])
    _noise(key, edges, removal, first_sample, matched, noise)


@kernel
def _noise(
    key: np.ndarray,
    edges: np.ndarray,
    removal: np.ndarray,
    first_sample: float,
    matched: np.ndarray,
    out: np.ndarray,
) -> None:
    samples = np.empty((1, edges[-1]), np.complex64)
    for k in range(len(out)):
        fill_noise(samples[0].view(np.float32), key, k * edges[-1], np.float32(len(matched)))
        _receive(samples, removal[k : k + 1], first_sample, matched, len(edges) - 1, out[k])


@kernel
def _receive(
    samples: np.ndarray,
    removal: np.ndarray,
    first_sample: float,
    matched: np.ndarray,
    snapshots: int,
    out: np.ndarray,
) -> None:
    if len(removal):
        rotate_rails(samples.view(np.float32), removal, first_sample)
    decimate_sum(samples, matched, snapshots // len(out), out.reshape(1, -1).view(np.float32))
