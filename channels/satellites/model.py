"""Each further satellite's own delay, Doppler, carrier phase and fading towards each terminal.

A terminal keeps the first satellite's time and frequency, so all are counted from that one's.
"""

from dataclasses import dataclass

import numpy as np

from channels.caching import cached_property
from channels.clock import FrameClock
from channels.geometric import GeometricChannel, GeometricModel
from channels.geometry.paths import SPEED_OF_LIGHT_MPS
from channels.geometry.round import RoundGeometry
from channels.satellites.dish import Dish
from channels.signatures import Signatures, SpaceTimeSignatures


@dataclass(frozen=True)
class FurtherChannel(GeometricChannel):
    """From a further satellite. Its `ephemeris` is the first one's, which the terminals remove."""

    delay_samples: np.ndarray
    """[user]: how much later than the first satellite's its signal arrives, in whole samples."""
    carrier_cycles: np.ndarray
    """[user]: its carrier's phase against the first one's. The signatures leave this out."""

    @cached_property
    def steering(self) -> np.ndarray:
        return np.exp(2j * np.pi * self.carrier_cycles[:, None]) * self.true.steering

    def _take_own_fields(self, users: np.ndarray) -> tuple:
        own = self.delay_samples[users], self.carrier_cycles[users]
        return *super()._take_own_fields(users), *own


@dataclass(frozen=True)
class SatellitesChannel(GeometricChannel):
    """From the first satellite, with the channels from the others to the same terminals."""

    further: tuple[FurtherChannel, ...]

    def _take_own_fields(self, users: np.ndarray) -> tuple:
        return *super()._take_own_fields(users), tuple(one.take(users) for one in self.further)


@dataclass(frozen=True)
class SatellitesModel(GeometricModel):
    """The first satellite's model, and the further ones' of the same terminals."""

    further: tuple[GeometricModel, ...] = ()
    dish: Dish | None = None
    """It points at the first satellite. Without one, a terminal hears them all at full gain."""

    def draw(self, drop: int, clock: FrameClock) -> SatellitesChannel:
        first, range_m = super().draw(drop, clock), self.downlink.paths(drop).slant_range_m
        further = tuple(self._draw_further(one, first, range_m, clock) for one in self.further)
        known = first.true, first.reported, first.doppler, first.ephemeris, first.fading
        return SatellitesChannel(first.rng, first.candidates, *known, further)

    def off_axis_deg(
        self, other: GeometricModel, range_m: np.ndarray, other_range_m: np.ndarray
    ) -> np.ndarray:
        """[user]: the angle between the first satellite and the `other`, by the law of cosines."""
        ours, theirs = self.downlink.geometry, other.downlink.geometry
        assert isinstance(ours, RoundGeometry) and isinstance(theirs, RoundGeometry)
        apart_m = np.linalg.norm(ours.satellite.position_m - theirs.satellite.position_m)
        haversine = (apart_m**2 - (range_m - other_range_m) ** 2) / (4 * range_m * other_range_m)
        return 2 * np.degrees(np.arcsin(np.sqrt(np.clip(haversine, 0, 1))))

    def _draw_further(
        self, model: GeometricModel, first: GeometricChannel, range_m: np.ndarray, clock: FrameClock
    ) -> FurtherChannel:
        own = model.draw(first.rng.drop, clock)
        own_range_m = model.downlink.paths(first.rng.drop).slant_range_m
        extra_m, gain = own_range_m - range_m, own.true.gain
        if self.dish:
            gain = gain * self.dish.amplitude(self.off_axis_deg(model, range_m, own_range_m))
        left_cycles = (own.ephemeris + -first.ephemeris).frequency_hz * clock.snapshot_s
        # Over OFDM's long prefixes, a terminal can undo only the first satellite's Doppler.
        beyond_hz = (own.doppler + -first.doppler).frequency_hz
        left_cycles += beyond_hz * (clock.snapshot_spacing_s - clock.snapshot_s)
        carrier_cycles = -extra_m / model.downlink.geometry.wavelength_m % 1

        def heard(alone: SpaceTimeSignatures) -> Signatures:
            cycles = alone.doppler_cycles + left_cycles
            return Signatures(alone.array, alone.snapshots, alone.spatial_frequency, cycles, gain)

        true = heard(own.true)
        reported = true if own.reported is own.true else heard(own.reported)
        delay = np.rint(extra_m / SPEED_OF_LIGHT_MPS * clock.sample_rate_hz).astype(np.int64)
        known = true, reported, own.doppler, first.ephemeris, own.fading
        return FurtherChannel(own.rng, own.candidates, *known, delay, carrier_cycles)
