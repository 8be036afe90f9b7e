"""The built-in channel: lines of sight from a geometry, with fading around each."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from channels.base import Channel, ChannelModel
from channels.clock import FrameClock
from channels.csi import CsiErrors
from channels.downlink import Downlink
from channels.geometry.cells import shifted
from channels.geometry.terminals import cell_centre
from channels.signatures import Signatures
from channels.tapped import FadingProcess, TappedDelayLine


@dataclass(frozen=True)
class GeometricChannel(Channel):
    fading: FadingProcess

    def during(self, clock: FrameClock) -> TappedDelayLine:
        return TappedDelayLine(clock, self.fading.taps(clock), self.true.gain, self.doppler)

    def _take_own_fields(self, users: np.ndarray) -> tuple:
        return (self.fading.take(users),)


@dataclass(frozen=True)
class GeometricModel(ChannelModel):
    """A downlink, and the errors in what its terminals report."""

    downlink: Downlink
    csi: CsiErrors = field(default_factory=CsiErrors)
    place: tuple[int, int] = (0, 0)

    @property
    def grid_place(self) -> tuple[int, int]:
        return self.place

    @cached_property
    def centre_steering(self) -> np.ndarray:
        downlink = self.downlink
        centre = shifted(cell_centre(), getattr(downlink.terminals, "centre_m", (0, 0)))
        return downlink.array.steering(downlink.geometry.paths(centre).spatial_frequency)[0]

    @property
    def elements(self) -> int:
        return self.downlink.array.elements

    @property
    def candidates(self) -> int:
        return len(self.downlink.terminals)

    def draw(self, drop: int, clock: FrameClock) -> GeometricChannel:
        paths, gain, doppler, fading = self.downlink.draw(drop)
        rng, snapshot_s = fading.rng, clock.snapshot_s
        ephemeris = self.csi.ephemeris(paths, rng)
        residual_hz = paths.doppler_hz + (paths.satellite_doppler_hz - ephemeris.frequency_hz)
        array, direction = self.downlink.array, paths.spatial_frequency
        reported = true = Signatures(
            array, clock.snapshots, direction, residual_hz * snapshot_s, gain
        )
        reported_direction, reported_hz = self.csi.report(self.downlink, paths, rng)
        if not (reported_direction is direction and np.array_equal(reported_hz, residual_hz)):
            reported = replace(
                true, spatial_frequency=reported_direction, doppler_cycles=reported_hz * snapshot_s
            )
        candidates = fading.scattering.candidate
        return GeometricChannel(rng, candidates, true, reported, doppler, ephemeris, fading)
