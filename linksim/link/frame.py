"""The signal path of one frame, from a group's symbols to what its terminals make of them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from channels.clock import FrameClock
from channels.fading import apply_taps, require_fit, snapshot_gains
from channels.fading.scattering import Taps
from channels.kernels.noise import white_noise
from channels.kernels.rotation import rotate
from linksim.link.payload import Payload
from linksim.measurement import measure
from linksim.receiver.passes import estimate
from linksim.receiver.pilots import pilot_symbols
from linksim.waveform.matched import add_noise, combine, gain_correction


@dataclass(frozen=True)
class Reception:
    """One frame after the receiver, at each signal level."""

    symbols: np.ndarray
    """[level, user, data symbol] at unit gain."""
    noise_variance: np.ndarray
    """[level, user]: the noise and interference that the terminals reckon with, on that scale."""
    noiseless: np.ndarray | None = None
    """[user, symbol]: the ideal receiver's symbols without noise, before its gain correction."""
    correction: np.ndarray | None = None
    """[level, user]: that correction."""


class Frame:
    """One frame of one group: its clock, its fading and its noise."""

    def __init__(self, payload: Payload, number: int) -> None:
        self.payload, self.link, self.group = payload, payload.link, payload.group
        self.clock: FrameClock = self.link.clock(number)
        self.taps: Taps = self.link.fading(
            self.group.users.scattering, self.clock, self.group.streams
        )
        require_fit(self.taps, len(self.group.users.true), self.clock)

    def send(self, data: np.ndarray) -> Reception:
        """Take `data` [user, data symbol] along the whole signal path.

        The receiver is linear up to its gain correction, so the signal's and the noise's samples
        pass through it apart, and are added in the proportion of each level.
        """
        symbols, payload, key = self.with_pilots(data), self.payload, self._noise_key
        if self._is_plain:
            signal, noise = payload.chain.beams_and_noise(
                symbols, payload.weights, self.taps.gain[:, 0], key, self.clock
            )
        else:
            signal = self.receive(self.propagate(payload.radiate(symbols)))
            noise = payload.chain.noise(key, self.clock)
        if self.link.pilots:
            return self._estimate(signal, noise)
        return self._correct(self.derotate(signal), self.derotate(noise), data)

    def with_pilots(self, data: np.ndarray) -> np.ndarray:
        """[user, symbol]"""
        if not (layout := self.link.pilots):
            return data
        symbols = np.empty((len(data), layout.symbols), np.complex64)
        symbols[:, layout.data_positions], symbols[:, layout.pilot_positions] = data, self.pilots
        return symbols

    @cached_property
    def pilots(self) -> np.ndarray:
        """[user, pilot]"""
        assert self.link.pilots
        candidates = self.group.users.scattering.candidate
        return pilot_symbols(self.link.pilots, candidates, self.group.streams, self.clock.frame)

    def propagate(self, samples: np.ndarray) -> np.ndarray:
        """Add oscillators, fading, path gain and Doppler to [user, sample], perhaps in place."""
        users = self.group.users
        if hardware := self.link.hardware:
            candidates = users.scattering.candidate
            samples = hardware.arrive(samples, self.clock, self.group.streams, candidates)
        samples = apply_taps(samples, self.taps, self.clock)
        return users.doppler.apply(samples, self.clock, users.true.gain)

    def noise(self) -> np.ndarray:
        """[user, sample] of white noise whose variance is 1 after the matched filter."""
        shape = len(self.group.users.true), self.clock.samples
        return white_noise(self._noise_key, shape, self.clock.samples_per_symbol)

    def receive(self, samples: np.ndarray) -> np.ndarray:
        """Remove the satellite's Doppler (in place), filter and combine: → [user, symbol]."""
        if ephemeris := self.group.users.ephemeris:
            samples = (-ephemeris).apply(samples, self.clock)
        return combine(samples, self.link.pulse, self.clock.snapshots)

    def derotate(self, symbols: np.ndarray) -> np.ndarray:
        """`receiver.derotate` of [user, symbol] by the true Doppler, in place."""
        return rotate(symbols, -self.doppler_cycles_per_symbol)

    @cached_property
    def doppler_cycles_per_symbol(self) -> np.ndarray:
        """[user]: the residual Doppler in the middle of the frame."""
        clock, residual = self.clock, self.group.users.residual
        middle_s = clock.start_s + clock.snapshots * clock.snapshot_s / 2
        return (residual.frequency_hz + residual.rate_hz_s * middle_s) / clock.symbol_rate_hz

    @cached_property
    def path_gain(self) -> np.ndarray:
        """[user, snapshot]: the channel from the array's centre, at snapshot rate."""
        clock, users = self.clock, self.group.users
        starts_s = clock.start_s + clock.snapshot_s * np.arange(clock.snapshots)
        turn = np.exp(2j * np.pi * users.residual.phase_cycles(starts_s))
        return users.true.gain[:, None] * snapshot_gains(self.taps, clock) * turn

    @property
    def own_gain(self) -> np.ndarray:
        """[user]: from a user's symbols to its combined ones, with ideal hardware."""
        beams = self.group.beams.diagonal(axis1=1, axis2=2).T
        return (self.path_gain * beams).sum(axis=1) / self.clock.snapshots**0.5

    @property
    def _noise_key(self) -> np.ndarray:
        return self.group.streams.key("noise", self.clock.frame, self.group.index)

    @property
    def _is_plain(self) -> bool:
        """Whether only flat fading and Doppler lie between a beam and its terminal."""
        held = self.taps.gain.shape[1:] == (1, self.clock.snapshots)
        return self.link.engine == "beam" and held and self._is_exact

    @cached_property
    def _is_exact(self) -> bool:
        """Whether `own_gain` is the whole truth."""
        return not (self.link.hardware or np.count_nonzero(self.taps.delay_s))

    def _correct(self, signal: np.ndarray, noise: np.ndarray, sent: np.ndarray) -> Reception:
        """The ideal receiver. Fitting its gain to noisy symbols would flatter a weak link."""
        gain = self.own_gain if self._is_exact else measure(signal, sent).gain
        variance = self.group.noise_variance[:, None]
        if self.link.code:
            variance = variance + np.mean(np.abs(signal - gain[:, None] * sent) ** 2, axis=1)
        correction = gain_correction(gain, variance)
        symbols = add_noise(signal, noise, self.group.noise_variance, correction)
        return Reception(symbols, variance * np.abs(correction) ** 2, signal, correction)

    def _estimate(self, signal: np.ndarray, noise: np.ndarray) -> Reception:
        """The pilot receiver, which is told nothing about the channel."""
        link, variance = self.link, self.group.noise_variance
        assert link.pilots
        points = link.modulation.points if link.modulation.bits_per_symbol else None
        # A gain control, common to the users, keeps every level within float32's range.
        scale = np.broadcast_to((1 + variance[:, None]) ** -0.5, (len(variance), len(signal)))
        estimates = [
            estimate(combined, self.pilots, link.pilots, link.equalizer_taps, points)
            for combined in add_noise(signal, noise, variance, scale)
        ]
        return Reception(
            np.stack([found.symbols for found in estimates]),
            np.stack([found.noise_variance for found in estimates]),
        )
