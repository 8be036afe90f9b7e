"""Taps that are rings of scatterers: drawn once for a drop, and evaluated as samples pass them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from channels.clock import FrameClock
from channels.fading.scattering import Scattering, Taps
from channels.kernels import per_user
from channels.streams import Streams

SCATTERERS = 32


@dataclass(frozen=True)
class SinusoidModel:
    """A fading model with a ring on each tap, and the line of sight on the first.

    The rings are fixed for the drop, so the gain is one function of time over all its frames.
    """

    layout: Callable[[Scattering], tuple[np.ndarray, np.ndarray, np.ndarray]]
    """Gives the K factor [user], and the rings' powers and delays in seconds [user, tap]."""

    def __call__(self, scattering: Scattering, clock: FrameClock, streams: Streams) -> Taps:
        taps = SinusoidTaps(self.draw(scattering, clock, streams), clock)
        return Taps(taps.gain, taps.delay_s)

    def draw(self, scattering: Scattering, clock: FrameClock, streams: Streams) -> "Sinusoids":
        """The rings, for every frame that is timed like `clock`."""
        k_factor, power, delay_s = self.layout(scattering)
        users, taps = power.shape
        key = streams.key("scatterers")
        draws = per_user.uniform(key, scattering.candidate, taps * 2 * SCATTERERS)
        place, phase = draws.reshape(users, taps, 2, SCATTERERS).transpose(2, 0, 1, 3)
        # One scatterer in each sector of the half circle: the other half has the same Dopplers.
        angle = np.pi * (np.arange(SCATTERERS) + place) / SCATTERERS
        doppler_hz = scattering.max_doppler_hz[:, None, None] * np.cos(angle)
        # The line of sight's Doppler is applied to all taps afterwards.
        step = (doppler_hz - scattering.doppler_hz[:, None, None]) / clock.sample_rate_hz
        steady = np.zeros((users, taps))
        steady[:, 0] = np.sqrt(k_factor / (1 + k_factor))
        return Sinusoids(clock, phase.copy(), step, np.sqrt(power / SCATTERERS), steady, delay_s)


@dataclass(frozen=True)
class Sinusoids:
    """A tap's gain at sample n of the drop is steady + amplitude × Σ e^{j2π(phase + step n)}."""

    clock: FrameClock
    """Of any of the frames."""
    phase: np.ndarray
    """[user, tap, scatterer], in cycles, as is `step`. The rest are [user, tap]."""
    step: np.ndarray
    amplitude: np.ndarray
    steady: np.ndarray
    delay_s: np.ndarray

    @property
    def terms(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """What the kernels take."""
        return self.phase, self.step, self.amplitude, self.steady

    @cached_property
    def filters(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The delays' weights [user, tap, weight], first lags, and which taps are late at all."""
        from channels.kernels.delay import interpolators

        clock, late = self.clock, self.delay_s != 0
        lag = self.delay_s * clock.sample_rate_hz
        if not late.any():
            return np.zeros((*lag.shape, 0), np.float32), np.zeros(lag.shape, np.int64), late
        return *interpolators(lag, clock.samples_per_symbol, clock.samples), late

    @cached_property
    def averaged(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """Sinusoids whose sum at a snapshot's first symbol is the mean over its symbols and band.

        Their phases, steps and amplitudes [user, sinusoid], and the steady part [user].
        """
        clock, users = self.clock, len(self.phase)
        turn = self.step * clock.samples_per_symbol
        turn -= np.rint(turn)
        in_band = np.sinc(self.delay_s * clock.symbol_rate_hz)
        dirichlet = np.sinc(turn * clock.symbols) / np.sinc(turn)
        amplitude = (self.amplitude * in_band)[:, :, None] * dirichlet
        phase = self.phase + turn * (clock.symbols - 1) / 2
        shape, steady = (users, turn.shape[1] * SCATTERERS), (self.steady * in_band).sum(axis=1)
        return phase.reshape(shape), self.step.reshape(shape), amplitude.reshape(shape), steady


@dataclass(frozen=True)
class SinusoidTaps:
    """The `Taps` of rings in one frame. A link never needs their large array of gains."""

    rings: Sinusoids
    clock: FrameClock

    @property
    def delay_s(self) -> np.ndarray:
        """[user, tap]"""
        return self.rings.delay_s

    @cached_property
    def gain(self) -> np.ndarray:
        """complex64 [user, tap, sample]"""
        from channels.fading.sinusoid_kernels import sinusoid_gains

        return sinusoid_gains(*self.rings.terms, float(self.clock.first_sample), self.clock.samples)

    def apply(self, samples: np.ndarray) -> np.ndarray:
        """`apply_taps`"""
        from channels.fading.sinusoid_kernels import fade

        samples = np.require(samples, np.complex64, ["C", "W"])
        fade(samples, *self.rings.terms, float(self.clock.first_sample), *self.rings.filters)
        return samples

    def snapshot_gains(self) -> np.ndarray:
        """`snapshot_gains`"""
        from channels.fading.sinusoid_kernels import sinusoids_at

        clock = self.clock
        length = clock.symbols * clock.samples_per_symbol
        first = clock.frame * clock.snapshots * length
        return sinusoids_at(*self.rings.averaged, float(first), float(length), clock.snapshots)
