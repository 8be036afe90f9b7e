"""The whole channel from the array's elements to the terminals, for use without linksim."""

from dataclasses import dataclass, field

import numpy as np

from channels.array import PlanarArray
from channels.clock import FrameClock
from channels.doppler import Doppler
from channels.errors import InputError, suggest
from channels.fading import FADING_MODELS, Surroundings, apply_taps
from channels.fading.scattering import FadingModel, Taps
from channels.geometry.paper import PaperGeometry
from channels.geometry.paths import Paths
from channels.geometry.round import RoundGeometry
from channels.geometry.terminals import ListedTerminals, RandomTerminals, cell_centre
from channels.streams import Streams


@dataclass(frozen=True)
class Downlink:
    """A satellite's array over a cell of single-antenna terminals. It adds no noise.

    Each drop is one draw of terminals and surroundings, fixed by `seed` and the drop's number.
    """

    geometry: PaperGeometry | RoundGeometry
    terminals: RandomTerminals | ListedTerminals
    array: PlanarArray = field(default_factory=PlanarArray)
    fading: str | FadingModel = "none"
    surroundings: Surroundings = field(default_factory=Surroundings)
    path_loss: bool = False
    """Include the free-space loss. Otherwise gains are relative to the cell centre's."""
    satellite_doppler: bool = False
    """Include the satellite's Doppler. Otherwise the terminals have removed it exactly."""
    seed: int = 0

    def __post_init__(self) -> None:
        if isinstance(self.fading, str) and self.fading.lower() not in FADING_MODELS:
            raise InputError(f'No fading is "{self.fading}". {suggest(self.fading, FADING_MODELS)}')
        elevation_deg = self.geometry.paths(cell_centre()).elevation_deg[0]
        if elevation_deg <= 0:
            raise InputError(
                f"The satellite is {abs(elevation_deg):.1f}° below the horizon of the cell. "
                "Choose another time or place."
            )

    def paths(self, drop: int = 0) -> Paths:
        """The line of sight to each terminal: what a precoder may be told."""
        return self.geometry.paths(self.terminals.draw(Streams(self.seed, drop)))

    def propagate(self, samples: np.ndarray, clock: FrameClock, drop: int = 0) -> np.ndarray:
        """What the terminals receive, complex64 [user, sample], of `samples` [element, sample]."""
        if np.shape(samples) != (self.array.elements, clock.samples):
            raise InputError(
                f"samples has the shape {np.shape(samples)}, but this array and clock need "
                f"({self.array.elements}, {clock.samples}): [element, sample]."
            )
        direct, taps, doppler = self._parts(clock, drop)
        arriving = direct.astype(np.complex64) @ np.asarray(samples, np.complex64)
        return doppler.apply(apply_taps(arriving, taps, clock), clock)

    def impulse_response(self, clock: FrameClock, drop: int = 0) -> tuple[np.ndarray, np.ndarray]:
        """Gains, complex64 [user, element, tap, sample], and delays in seconds [user, tap].

        Delays count from each user's line of sight. `propagate` never forms this large array.
        """
        direct, taps, doppler = self._parts(clock, drop)
        gain = taps.gain
        if gain.shape[-1] != clock.samples:
            gain = np.repeat(gain, np.diff(clock.snapshot_edges()), axis=2)
        gain = gain * np.exp(2j * np.pi * doppler.phase_cycles(clock.sample_times_s()))[:, None]
        response = direct.astype(np.complex64)[..., None, None] * gain.astype(np.complex64)[:, None]
        return response, taps.delay_s

    def _parts(self, clock: FrameClock, drop: int) -> tuple[np.ndarray, Taps, Doppler]:
        """The line of sight's gain [user, element], the multipath around it, and its Doppler."""
        streams, paths = Streams(self.seed, drop), self.paths(drop)
        scattering, shadowing = self.surroundings.draw(paths, streams)
        model = FADING_MODELS[self.fading.lower()] if isinstance(self.fading, str) else self.fading

        if self.path_loss:
            unit_gain_range_m = self.geometry.wavelength_m / (4 * np.pi)
        else:
            unit_gain_range_m = self.geometry.paths(cell_centre()).slant_range_m[0]
        amplitude = shadowing * unit_gain_range_m / paths.slant_range_m
        amplitude *= self.array.element_amplitude(paths.spatial_frequency)
        direct = amplitude[:, None] * self.array.steering(paths.spatial_frequency)

        doppler = Doppler(paths.doppler_hz, np.zeros(len(paths)))
        if self.satellite_doppler:
            doppler += Doppler(paths.satellite_doppler_hz, paths.satellite_doppler_rate_hz_s)
        return direct, model(scattering, clock, streams), doppler
