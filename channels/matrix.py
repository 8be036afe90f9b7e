"""A user's own channel: a complex gain for each user, element and path, with delay and Doppler."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from channels.base import Channel, ChannelModel, EffectiveChannel, FrameChannel
from channels.caching import cached_property
from channels.clock import FrameClock
from channels.doppler import Doppler
from channels.errors import InputError
from channels.fading.apply import delayed
from channels.fading.scattering import Taps
from channels.files.channel_arrays import ChannelArrays
from channels.ofdm_clock import OfdmClock
from channels.signatures import MatrixSignatures
from channels.streams import Streams
from channels.tapped import TappedDelayLine


@dataclass(frozen=True)
class MatrixModel(ChannelModel):
    """Each terminal synchronises to its first path in time, and to its strongest in frequency."""

    source: Callable[[Streams], ChannelArrays]
    """Gives the arrays of the drop that the random streams belong to."""
    shape: tuple[int, ...]
    """Of `h`: users, elements and paths. A drop may have another number of paths."""
    mean_gain: float
    """The power gain that is scaled to 1. The link budget takes it over."""
    seed: int = 0
    doppler_error_hz: float = 0.0
    """The deviation of a Gaussian error in the Doppler that the satellite is told."""

    @property
    def candidates(self) -> int:
        return self.shape[0]

    @property
    def elements(self) -> int:
        return self.shape[1]

    @property
    def rows_per_user(self) -> int:
        return self.shape[2]

    def draw(self, drop: int, clock: FrameClock) -> "MatrixChannel":
        rng, scale = Streams(self.seed, drop), self.mean_gain**-0.5
        arrays = self.source(rng)
        h, users = arrays.h * scale, np.arange(len(arrays.h))
        power, delay_s = delay_profile(arrays)
        if delay_s.any():
            require_pulses(clock)
        doppler = Doppler(arrays.doppler_hz[users, power.argmax(axis=1)], np.zeros(len(h)))
        in_time = clock.snapshots, doppler.frequency_hz * clock.snapshot_s
        reported = true = MatrixSignatures.of(h.sum(axis=2), *in_time)
        if arrays.h_reported is not None:
            reported = MatrixSignatures.of(arrays.h_reported * scale, *in_time)
        if self.doppler_error_hz:
            error_hz = rng.generator("csi").standard_normal(len(h)) * self.doppler_error_hz
            told_cycles = reported.doppler_cycles + error_hz * clock.snapshot_s
            reported = replace(reported, doppler_cycles=told_cycles)
        offset_hz = np.where(power > 0, arrays.doppler_hz - doppler.frequency_hz[:, None], 0)
        no_ephemeris = Doppler(np.zeros(len(h)), np.zeros(len(h)))
        return MatrixChannel(
            rng, users, true, reported, doppler, no_ephemeris, h, delay_s, offset_hz
        )


def delay_profile(arrays: ChannelArrays) -> tuple[np.ndarray, np.ndarray]:
    """[user, path]: the power over all elements, and the delay after the first path with power."""
    power = np.sum(arrays.h.real**2 + arrays.h.imag**2, axis=1)
    first_s = np.where(power > 0, arrays.delay_s, np.inf).min(axis=1, keepdims=True)
    return power, np.where(power > 0, arrays.delay_s - first_s, 0)


def require_pulses(clock: FrameClock) -> None:
    """Refuse a waveform that cannot be delayed by part of a symbol."""
    if clock.samples_per_symbol < 2 and not isinstance(clock, OfdmClock):
        raise InputError(
            "The channel's delay_s has delays between symbols. "
            "Set waveform.samples_per_symbol to 2 or more."
        )


@dataclass(frozen=True)
class MatrixChannel(Channel):
    h: np.ndarray
    """[user, element, path]"""
    delay_s: np.ndarray
    """[user, path], after the first path."""
    doppler_offset_hz: np.ndarray
    """[user, path], from `doppler`."""

    @cached_property
    def steering(self) -> np.ndarray:
        if not self._is_dispersive:
            return self.true.steering
        return self.h.transpose(2, 0, 1).reshape(-1, self.h.shape[1])

    def during(self, clock: FrameClock) -> FrameChannel:
        if self._is_dispersive:
            return Multipath(clock, self.doppler, self.delay_s.T, self.doppler_offset_hz.T)
        users = len(self.h)
        one_tap = Taps(np.ones((users, 1, clock.snapshots), complex), np.zeros((users, 1)))
        return TappedDelayLine(clock, one_tap, self.true.gain, self.doppler)

    @cached_property
    def _is_dispersive(self) -> bool:
        """Paths of one delay and one Doppler add up to a single one."""
        return bool(self.delay_s.any() or self.doppler_offset_hz.any())

    def _take_own_fields(self, users: np.ndarray) -> tuple:
        return self.h[users], self.delay_s[users], self.doppler_offset_hz[users]


@dataclass(frozen=True)
class Multipath(FrameChannel):
    """Paths that each have their own steering row, delay and Doppler. Arrays are [path, user]."""

    clock: FrameClock
    doppler: Doppler
    delay_s: np.ndarray
    doppler_offset_hz: np.ndarray

    def propagate(self, samples: np.ndarray) -> np.ndarray:
        clock, (paths, users) = self.clock, self.delay_s.shape
        if not self.is_flat:
            samples = delayed(samples, self.delay_s.ravel() * clock.sample_rate_hz, clock)
        frequency_hz = (self.doppler.frequency_hz + self.doppler_offset_hz).ravel()
        samples = Doppler(frequency_hz, np.zeros(len(frequency_hz))).apply(samples, clock)
        return samples.reshape(paths, users, -1).sum(axis=0)

    def effective(self, beams: np.ndarray) -> EffectiveChannel:
        """Further columns hold the interference that varies across the band and the snapshot.

        A precoder that nulls the sum of the paths does so at one frequency and time only.
        """
        paths, users = self.delay_s.shape
        by_path = beams.reshape(len(beams), paths, users, -1).swapaxes(1, 2)
        by_path = by_path * self._phasors().T[..., None]  # [snapshot, user, path, stream]
        # Each path's delay and Doppler in units of the symbol and of the snapshot rate.
        late = self.delay_s.T * self.clock.symbol_rate_hz
        fast = self.doppler_offset_hz.T * self.clock.snapshot_s
        mean = np.sinc(late) * np.sinc(fast)
        overlap = np.sinc(late[..., None] - late[:, None]) * np.sinc(
            fast[..., None] - fast[:, None]
        )
        values, vectors = np.linalg.eigh(overlap - mean[..., None] * mean[:, None])
        varying = (vectors * np.sqrt(np.maximum(values, 0))[:, None]).mT @ by_path
        varying[:, range(users), :, range(users)] = 0  # an equaliser's job, and not predicted
        columns = np.concatenate([mean[:, None] @ by_path, varying], axis=2)
        gain = np.ones((users, len(beams)), complex)
        return EffectiveChannel(gain, columns.reshape(len(beams), users, -1))

    def frequency_response(
        self, beams: np.ndarray, offsets_hz: np.ndarray
    ) -> list[EffectiveChannel]:
        in_time = (
            self._phasors() * np.sinc(self.doppler_offset_hz * self.clock.snapshot_s)[..., None]
        )
        in_frequency = np.exp(-2j * np.pi * offsets_hz[:, None] * self.delay_s[:, None])
        gains = in_frequency[..., None] * in_time[:, None]
        return list(map(EffectiveChannel, gains, np.split(beams, len(gains), axis=1)))

    @property
    def is_flat(self) -> bool:
        return not self.delay_s.any()

    @property
    def is_block_fading(self) -> bool:
        return not self.doppler_offset_hz.any()

    def _phasors(self) -> np.ndarray:
        """[path, user, snapshot]: the phase of each path's Doppler offset in mid-snapshot."""
        clock = self.clock
        middles_s = clock.start_s + clock.snapshot_s * (np.arange(clock.snapshots) + 0.5)
        return np.exp(2j * np.pi * self.doppler_offset_hz[..., None] * middles_s)
