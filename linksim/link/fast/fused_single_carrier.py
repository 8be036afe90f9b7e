"""The single carrier's sample-rate stages, run one user at a time in a single kernel.

They are the same kernels in the same order. A user's samples then stay in the L1 cache from the
pulse to the matched filter, and the GIL is given up once.
"""

import numpy as np

from channels.fading.kernels import hold_gains
from channels.kernels.jit import kernel
from channels.kernels.noise import fill_noise
from channels.kernels.rotation import rotate_rails, rotation_terms
from linksim.link.fast.base import END_TO_END, Shortcut, is_flat_and_linear, recover_apart
from linksim.link.frame import Frame
from linksim.receiver.base import Reception
from linksim.waveform.single_carrier.matched_filter import matched_phases
from linksim.waveform.single_carrier.polyphase import decimate_sum, interpolate
from linksim.waveform.single_carrier.precode import precode_padded
from linksim.waveform.single_carrier.waveform import SingleCarrier


class MatchedFilterBank:
    """A group's frequency correction and matched filters, in the form that the kernels take."""

    def __init__(self, frame: Frame) -> None:
        clock, waveform, ephemeris = frame.clock, frame.link.waveform, frame.receiver.ephemeris
        assert isinstance(waveform, SingleCarrier)
        added = clock.snapshots if frame.receiver.sums_snapshots else 1
        self.shape = frame.group.users, clock.snapshots // added, clock.symbols
        self._edges, self._matched = clock.snapshot_edges(), matched_phases(waveform.pulse, added)
        self._removal = np.empty((0, 3))  # no users, if there is nothing to remove
        if ephemeris:
            self._removal = rotation_terms(*(-ephemeris).per_sample(clock))

    def arguments(
        self, frame: Frame
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray, float, np.ndarray]:
        first_sample = float(frame.clock.first_sample)
        return frame.noise_key, self._edges, self._removal, first_sample, self._matched

    def noise(self, frame: Frame) -> np.ndarray:
        """[user, snapshot, symbol] of unit variance: white noise, tuned and demodulated."""
        out = np.empty(self.shape, np.complex64)
        _noise(*self.arguments(frame), out)
        return out


class FusedSingleCarrier(Shortcut):
    replaces, waveforms = END_TO_END, (SingleCarrier,)
    _filters: MatchedFilterBank | None = None

    def applies(self, frame: Frame) -> bool:
        linear_receiver = not frame.receiver.estimates_doppler_first
        return frame.link.engine == "beam" and linear_receiver and is_flat_and_linear(frame)

    def __call__(self, frame: Frame, streams: np.ndarray) -> Reception:
        if not self._filters:
            channel, self._filters = frame.group.channel, MatchedFilterBank(frame)
            doppler = rotation_terms(*channel.doppler.per_sample(frame.clock), channel.true.gain)
            self._sending = self.weights, self.waveform.pulse.phases, doppler
        (beams, phases, doppler), filters = self._sending, self._filters
        fading = np.array(frame.channel.flat_fading, np.complex64)
        signal, noise = np.empty((2, *filters.shape), np.complex64)
        streams = np.ascontiguousarray(streams, np.complex64)
        _beams_and_noise(
            streams, beams, phases, fading, doppler, *filters.arguments(frame), signal, noise
        )
        return recover_apart(frame, signal, noise)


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
