"""The signal path of one frame, from a group's symbols to what its terminals make of them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from channels.clock import FrameClock
from channels.fading import apply_taps, snapshot_gains
from channels.noise import white_noise
from channels.scattering import Taps
from linksim.estimation import estimate
from linksim.link.drop import Group
from linksim.link.model import Link
from linksim.measurement import measure
from linksim.pilots import pilot_symbols
from linksim.receiver import add_noise, combine, derotate, gain_correction
from linksim.transmitter import transmit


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


class Downlink:
    """A group's way from the precoder to the antennas of its terminals, for a whole drop."""

    def __init__(self, link: Link, group: Group) -> None:
        self.link, self.group = link, group
        hardware, steering = link.hardware, group.steering
        self.precoder = hardware.limit(group.precoder) if hardware else group.precoder
        self.drive = hardware.drive if hardware else None
        if hardware:
            steering = hardware.steering(
                steering, group.users.true.spatial_frequency, group.streams
            )
        self._steering = None
        if link.engine == "element":
            self._weights = self.precoder.astype(np.complex64)
            self._steering = steering.astype(np.complex64)
        else:
            beams = steering @ self.precoder if hardware else group.beams
            self._weights = beams.astype(np.complex64)

    def radiate(self, symbols: np.ndarray) -> np.ndarray:
        """[user, symbol] → [user, sample]: the sum over the array, towards each user."""
        return transmit(symbols, self._weights, self.link.pulse, self._steering, self.drive)


class Frame:
    """One frame of one group: its clock, its fading and its noise."""

    def __init__(self, downlink: Downlink, number: int) -> None:
        self.downlink, self.link, self.group = downlink, downlink.link, downlink.group
        self.clock: FrameClock = self.link.clock(number)
        self.taps: Taps = self.link.fading(
            self.group.users.scattering, self.clock, self.group.streams
        )

    def send(self, data: np.ndarray) -> Reception:
        """Take `data` [user, data symbol] along the whole signal path.

        The receiver is linear up to its gain correction, so the signal's and the noise's samples
        pass through it apart, and are added in the proportion of each level.
        """
        samples = self.propagate(self.downlink.radiate(self.with_pilots(data)))
        signal, noise = self.receive(samples), self.receive(self.noise())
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
        key = self.group.streams.key("noise", self.clock.frame, self.group.index)
        shape = len(self.group.users.true), self.clock.samples
        return white_noise(key, shape, self.clock.samples_per_symbol)

    def receive(self, samples: np.ndarray) -> np.ndarray:
        """Remove the satellite's Doppler (in place), filter and combine: → [user, symbol]."""
        ephemeris = self.group.users.ephemeris
        if ephemeris.frequency_hz.any() or ephemeris.rate_hz_s.any():
            samples = (-ephemeris).apply(samples, self.clock)
        return combine(samples, self.link.pulse, self.clock.snapshots)

    def derotate(self, symbols: np.ndarray) -> np.ndarray:
        """The ideal receiver's fast-time derotation of [user, symbol]."""
        return derotate(symbols, self.doppler_cycles_per_symbol)

    @cached_property
    def doppler_cycles_per_symbol(self) -> np.ndarray:
        """[user]: the residual Doppler in the middle of the frame."""
        clock, residual = self.clock, self.group.users.residual
        middle_s = clock.start_s + clock.snapshots * clock.snapshot_s / 2
        return (residual.frequency_hz + residual.rate_hz_s * middle_s) / clock.symbol_rate_hz

    @cached_property
    def coupling(self) -> np.ndarray:
        """[receiving user, sending user]: the gain after combining, from the channel's values at
        snapshot rate, with ideal hardware."""
        clock, users = self.clock, self.group.users
        starts_s = clock.start_s + clock.snapshot_s * np.arange(clock.snapshots)
        turn = np.exp(2j * np.pi * users.residual.phase_cycles(starts_s))
        gain = users.true.gain[:, None] * snapshot_gains(self.taps, clock) * turn
        return np.einsum("kl,lki->ki", gain / np.sqrt(clock.snapshots), self.group.beams)

    def _correct(self, signal: np.ndarray, noise: np.ndarray, sent: np.ndarray) -> Reception:
        """The ideal receiver. Fitting its gain to noisy symbols would flatter a weak link."""
        exact = not (self.link.hardware or self.taps.delay_s.any())
        gain = self.coupling.diagonal() if exact else measure(signal, sent).gain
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
