"""What the satellite and the terminals believe, as against what is true."""

from dataclasses import dataclass

import numpy as np

from channels.doppler import Doppler
from channels.downlink import Downlink
from channels.geometry.paper import PaperGeometry
from channels.geometry.paths import Paths
from channels.geometry.round import RoundGeometry
from channels.streams import Streams


@dataclass(frozen=True)
class CsiErrors:
    """The age of the reports, and the deviations of Gaussian errors, drawn once per drop."""

    spatial_frequency: tuple[float, float] = (0.0, 0.0)
    doppler_hz: float = 0.0
    ephemeris_hz: float = 0.0
    ephemeris_rate_hz_s: float = 0.0
    age_s: float = 0.0
    geometry: PaperGeometry | RoundGeometry | None = None
    """With the satellite where old reports put it, if that is not where it is."""

    def report(
        self, downlink: Downlink, paths: Paths, rng: Streams
    ) -> tuple[np.ndarray, np.ndarray]:
        """The spatial frequency [user, 2] and Doppler in Hz [user] that the satellite is told."""
        if self.age_s:
            geometry = self.geometry or downlink.geometry
            paths = downlink.earlier_paths(rng.drop, geometry, self.age_s)
        if not (any(self.spatial_frequency) or self.doppler_hz):
            return paths.spatial_frequency, paths.doppler_hz
        error = rng.generator("csi").standard_normal((len(paths), 3))
        return (
            paths.spatial_frequency + error[:, :2] * self.spatial_frequency,
            paths.doppler_hz + error[:, 2] * self.doppler_hz,
        )

    def ephemeris(self, paths: Paths, rng: Streams) -> Doppler:
        """The satellite Doppler that each terminal works out for itself, and removes."""
        exact = Doppler(paths.satellite_doppler_hz, paths.satellite_doppler_rate_hz_s)
        if not (self.ephemeris_hz or self.ephemeris_rate_hz_s):
            return exact
        error = rng.of_terminals.generator("ephemeris").standard_normal((len(paths), 2))
        return exact + Doppler(
            error[:, 0] * self.ephemeris_hz, error[:, 1] * self.ephemeris_rate_hz_s
        )
