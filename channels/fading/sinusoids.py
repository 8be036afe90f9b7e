"""Sum-of-sinusoids fading, with the Doppler spectrum of Clarke's and Jakes's model.

Each tap is the sum of equally strong scatterers around the terminal. One at an angle α has the
Doppler f_max cos α, and a random phase. They are drawn once for a drop, and evaluated at each
sample.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from channels.clock import FrameClock
from channels.fading.scattering import Scattering, Taps
from channels.ofdm_clock import OfdmClock
from channels.streams import Streams

SCATTERERS = 32
_ECHO_SAMPLES = 100_000
"""Under OFDM, the echoes of a few users are formed at a time, so that they stay in the cache."""


@dataclass(frozen=True)
class SinusoidModel:
    """A fading model with a sum of sinusoids on each tap, and the line of sight on the first.

    The sinusoids are fixed for the drop, so the gain is one function of time over all its frames.
    """

    layout: Callable[[Scattering], tuple[np.ndarray, np.ndarray, np.ndarray]]
    """Gives the K factor [user], and the diffuse powers and delays in seconds [user, tap]."""

    def __call__(self, scattering: Scattering, clock: FrameClock, streams: Streams) -> Taps:
        taps = SinusoidTaps(self.draw(scattering, clock, streams), clock)
        return Taps(taps.gain, taps.delay_s)

    def draw(self, scattering: Scattering, clock: FrameClock, streams: Streams) -> "Sinusoids":
        """The sinusoids, for every frame that is timed like `clock`."""
        from channels.kernels import per_user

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
    def symbol_delays(self) -> tuple[np.ndarray, np.ndarray]:
        """Under OFDM, `split_delay` of the taps. The changes leave out a first tap with none."""
        from channels.kernels.cyclic import split_delay

        assert isinstance(self.clock, OfdmClock)
        lag, change = split_delay(self.delay_s * self.clock.sample_rate_hz, self.clock)
        return lag, change if change[:, 0].any() else change[:, 1:]

    @cached_property
    def over_bodies(self) -> np.ndarray:
        """[user, tap, snapshot, scatterer]: each sinusoid's mean over a snapshot's OFDM symbols.

        It leaves out their prefixes, and is for a phase of zero at the frame's first sample.
        """
        clock = self.clock
        assert isinstance(clock, OfdmClock)
        step, size = (self.step - np.rint(self.step))[:, :, None], clock.fft_size
        middles = (clock.symbol_edges()[1:] - (size + 1) / 2).reshape(clock.snapshots, -1)
        total = sum(np.exp(2j * np.pi * step * middle[:, None]) for middle in middles.T)
        dirichlet = np.sinc(step * size) / np.sinc(step)
        return self.amplitude[..., None, None] * dirichlet * total / clock.ofdm_symbols

    @cached_property
    def averaged(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """Sinusoids whose sum at a snapshot's first symbol is the mean over its symbols and band.

        Their phases, steps and amplitudes [user, sinusoid], and the steady part [user].
        """
        clock, users = self.clock, len(self.phase)
        symbol_cycles = self.step * clock.samples_per_symbol
        symbol_cycles -= np.rint(symbol_cycles)
        in_band = np.sinc(self.delay_s * clock.symbol_rate_hz)
        dirichlet = np.sinc(symbol_cycles * clock.symbols) / np.sinc(symbol_cycles)
        amplitude = (self.amplitude * in_band)[:, :, None] * dirichlet
        phase = self.phase + symbol_cycles * (clock.symbols - 1) / 2
        shape, steady = (
            (users, symbol_cycles.shape[1] * SCATTERERS),
            (self.steady * in_band).sum(axis=1),
        )
        return phase.reshape(shape), self.step.reshape(shape), amplitude.reshape(shape), steady


@dataclass(frozen=True)
class SinusoidTaps:
    """The `Taps` of `Sinusoids` in one frame. A link never needs their large array of gains."""

    sinusoids: Sinusoids
    clock: FrameClock

    @property
    def delay_s(self) -> np.ndarray:
        """[user, tap]"""
        return self.sinusoids.delay_s

    @cached_property
    def gain(self) -> np.ndarray:
        """complex64 [user, tap, sample]"""
        from channels.fading.sinusoid_kernels import sinusoid_gains

        return sinusoid_gains(
            *self.sinusoids.terms, float(self.clock.first_sample), self.clock.samples
        )

    def apply(self, samples: np.ndarray) -> np.ndarray:
        """The faded `samples` [user, sample], as `apply_taps` gives them."""
        from channels.fading.sinusoid_kernels import fade

        samples = np.require(samples, np.complex64, ["C", "W"])
        if isinstance(self.clock, OfdmClock):
            self._apply_to_symbols(samples, self.clock)
        else:
            first = float(self.clock.first_sample)
            fade(samples, *self.sinusoids.terms, first, *self.sinusoids.filters)
        return samples

    def _apply_to_symbols(self, samples: np.ndarray, clock: OfdmClock) -> None:
        from scipy import fft

        from channels.fading.sinusoid_kernels import fade_symbols
        from channels.kernels.cyclic import cut_bodies

        (lag, change), edges = self.sinusoids.symbol_delays, clock.symbol_edges()
        count = max(_ECHO_SAMPLES // (clock.samples * max(change.shape[1], 1)), 1)
        for some in (slice(first, first + count) for first in range(0, len(samples), count)):
            rows = samples[some]
            changes = np.empty((len(rows), 0, 0, 0), np.complex64)
            if change.size:
                spectra = fft.fft(cut_bodies(rows, edges, clock.fft_size, 1), overwrite_x=True)
                changes = np.multiply(spectra[:, None], change[some, :, None], order="C")
                changes = fft.ifft(changes, overwrite_x=True)
            phase, step, amplitude, steady = (term[some] for term in self.sinusoids.terms)
            start = float(clock.first_sample)
            fade_symbols(rows, phase, step, amplitude, steady, start, lag[some], changes, edges)

    @cached_property
    def snapshot_means(self) -> np.ndarray:
        """Complex [user, tap, snapshot]: `clock.snapshot_means` of the gains."""
        if not isinstance(self.clock, OfdmClock):
            return self.clock.snapshot_means(self.gain)
        terms = self.sinusoids
        start = np.exp(2j * np.pi * (terms.phase + terms.step * self.clock.first_sample))
        return terms.steady[..., None] + (terms.over_bodies @ start[..., None])[..., 0]

    def snapshot_gains(self) -> np.ndarray:
        """Complex [user, snapshot]: the mean over each snapshot and a single carrier's band."""
        from channels.fading.sinusoid_kernels import sinusoids_at

        clock = self.clock
        length = clock.symbols * clock.samples_per_symbol
        first = clock.frame * clock.snapshots * length
        return sinusoids_at(*self.sinusoids.averaged, float(first), float(length), clock.snapshots)
