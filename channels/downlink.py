"""The whole channel from the array's elements to the terminals, drop by drop."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from channels.arrays.planar import PlanarArray
from channels.clock import FrameClock
from channels.doppler import Doppler
from channels.errors import InputError, suggest
from channels.fading import FADING_MODELS, Surroundings
from channels.fading.scattering import FadingModel
from channels.geometry.paper import PaperGeometry
from channels.geometry.paths import Paths
from channels.geometry.round import RoundGeometry
from channels.geometry.terminals import ListedTerminals, RandomTerminals, cell_centre
from channels.streams import Streams
from channels.tapped import FadingProcess, TappedDelayLine


@dataclass(frozen=True)
class Downlink:
    """The channel from a satellite's array to a cell of single-antenna terminals, without noise.

    For each terminal, it sums the elements' signals with the terminal's steering vector. It then
    applies the multipath as a tapped delay line, the path gain and the Doppler shift. Each drop is
    one draw of terminals and surroundings, fixed by `seed` and the drop's number.

    >>> import numpy as np
    >>> import channels
    >>> terminals = channels.RandomTerminals(count=2, half_width_m=75e3, max_speed_mps=30)
    >>> downlink = channels.Downlink(channels.spherical_geometry(), terminals)
    >>> clock = channels.FrameClock(symbol_rate_hz=6e6, symbols=100)
    >>> downlink.propagate(np.ones((256, 100)), clock).shape  # [user, sample]
    (2, 100)
    """

    geometry: PaperGeometry | RoundGeometry
    terminals: RandomTerminals | ListedTerminals
    array: PlanarArray = field(default_factory=PlanarArray)
    fading: str | FadingModel = "none"
    """A name in `FADING_MODELS`, or a function like theirs."""
    surroundings: Surroundings = field(default_factory=Surroundings)
    path_loss: bool = False
    """Include the free-space loss. Otherwise gains are relative to the cell centre's."""
    satellite_doppler: bool = False
    """Include the satellite's Doppler. Otherwise the terminals have removed it exactly."""
    seed: int = 0
    doppler_span_hz: float | None = None
    """Draw each terminal's own Doppler uniformly over this span, whatever its motion."""
    cell: int = 0
    """Cells of other numbers draw other terminals under the same seed."""
    satellite: int = 0
    """Satellites of other numbers draw other fading towards the same terminals."""
    centre_gain: float = 1.0
    """The amplitude at the cell centre, for a satellite that is weaker there than the first."""

    def __post_init__(self) -> None:
        if isinstance(self.fading, str) and self.fading.lower() not in FADING_MODELS:
            raise InputError(f'No fading is "{self.fading}". {suggest(self.fading, FADING_MODELS)}')
        elevation_deg = self.centre.elevation_deg[0]
        if elevation_deg <= 0:
            raise InputError(
                f"The satellite is {abs(elevation_deg):.1f}° below the horizon of the cell. "
                "Choose another time or place."
            )

    @cached_property
    def centre(self) -> Paths:
        """The line of sight to a still terminal at the cell centre."""
        return self.geometry.paths(cell_centre())

    def paths(self, drop: int = 0) -> Paths:
        """The line of sight to each terminal: what a precoder may be told.

        The result has `spatial_frequency` [user, 2], for `PlanarArray.steering`. It also has these
        arrays [user]: `slant_range_m`, `elevation_deg`, `doppler_hz` (from the terminal's own
        motion), `max_doppler_hz`, `satellite_doppler_hz` and `satellite_doppler_rate_hz_s`.
        """
        return self.earlier_paths(drop, self.geometry, 0.0)

    def earlier_paths(
        self, drop: int, geometry: PaperGeometry | RoundGeometry, age_s: float
    ) -> Paths:
        """The same `age_s` ago, from a satellite that stood as in `geometry`."""
        rng = Streams(self.seed, drop, self.cell)
        paths = geometry.paths(self.terminals.draw(rng), age_s)
        if self.doppler_span_hz is None:
            return paths
        doppler_hz = (rng.generator("doppler").random(len(paths)) - 0.5) * self.doppler_span_hz
        fastest_hz = np.maximum(paths.max_doppler_hz, np.abs(doppler_hz))
        return replace(paths, doppler_hz=doppler_hz, max_doppler_hz=fastest_hz)

    def draw(self, drop: int) -> tuple[Paths, np.ndarray, Doppler, FadingProcess]:
        """A drop's lines of sight, with their amplitudes [user], Doppler and fading."""
        rng, paths = Streams(self.seed, drop, self.cell, self.satellite), self.paths(drop)
        scattering, shadowing = self.surroundings.draw(paths, rng)
        gain = shadowing * self.gain(paths)
        doppler = Doppler(paths.doppler_hz, np.zeros(len(paths)))
        if self.satellite_doppler:
            doppler += Doppler(paths.satellite_doppler_hz, paths.satellite_doppler_rate_hz_s)
        model = FADING_MODELS[self.fading.lower()] if isinstance(self.fading, str) else self.fading
        return paths, gain, doppler, FadingProcess(model, scattering, rng)

    def gain(self, paths: Paths) -> np.ndarray:
        """[user]: the amplitude from range and element pattern, against the cell centre's."""
        pattern = self.array.element_amplitude(paths.spatial_frequency) / self._centre_amplitude
        return self.centre_gain * pattern * self.centre.slant_range_m / paths.slant_range_m

    def propagate(self, samples: np.ndarray, clock: FrameClock, drop: int = 0) -> np.ndarray:
        """What the terminals receive, complex64 [user, sample], of `samples` [element, sample]."""
        if np.shape(samples) != (self.array.elements, clock.samples):
            raise InputError(
                f"samples has the shape {np.shape(samples)}, but this array and clock need "
                f"({self.array.elements}, {clock.samples}): [element, sample]."
            )
        steering, channel = self._during(clock, drop)
        return channel.propagate(steering @ np.asarray(samples, np.complex64))

    def impulse_response(self, clock: FrameClock, drop: int = 0) -> tuple[np.ndarray, np.ndarray]:
        """Gains, complex64 [user, element, tap, sample], and delays in seconds [user, tap].

        Delays count from each user's line of sight. `propagate` never forms this large array.
        """
        steering, channel = self._during(clock, drop)
        gain = channel.taps.gain
        if gain.shape[-1] != clock.samples:
            gain = np.repeat(gain, np.diff(clock.snapshot_edges()), axis=2)
        rotation = np.exp(2j * np.pi * channel.doppler.phase_cycles(clock.sample_times_s()))
        gain = (gain * (channel.gain[:, None] * rotation)[:, None]).astype(np.complex64)
        return steering[..., None, None] * gain[:, None], channel.taps.delay_s

    @cached_property
    def _centre_amplitude(self) -> float:
        return float(self.array.element_amplitude(self.centre.spatial_frequency)[0])

    def _during(self, clock: FrameClock, drop: int) -> tuple[np.ndarray, TappedDelayLine]:
        paths, gain, doppler, fading = self.draw(drop)
        scale = self._centre_amplitude
        if self.path_loss:
            scale *= self.geometry.wavelength_m / (4 * np.pi * self.centre.slant_range_m[0])
        steering = (scale * self.array.steering(paths.spatial_frequency)).astype(np.complex64)
        return steering, TappedDelayLine(clock, fading.taps(clock), gain, doppler)
