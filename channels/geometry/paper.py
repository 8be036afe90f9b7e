"""The paper's geometry: directions as if from straight above, range and Doppler at a slant."""

import math
from dataclasses import dataclass

import numpy as np

from channels.geometry.paths import Paths
from channels.geometry.terminals import Terminals


@dataclass(frozen=True)
class PaperGeometry:
    """A flat cell and a satellite at rest. x points away from it, and heading 0 towards it."""

    altitude_m: float
    elevation_deg: float
    wavelength_m: float

    def paths(self, terminals: Terminals, age_s: float = 0.0) -> Paths:
        """The lines of sight as they were `age_s` ago."""
        elevation = math.radians(self.elevation_deg)
        x, y, height = terminals.x_m, terminals.y_m, self.altitude_m - terminals.altitude_m
        approach_mps = terminals.speed_mps * np.cos(terminals.heading_rad)
        if age_s:
            x = x + age_s * approach_mps
            y = y - age_s * terminals.speed_mps * np.sin(terminals.heading_rad)
        off_axis_squared = y * y + height * height
        scale = 0.5 / np.sqrt(x * x + off_axis_squared)
        ground_m = x + self.altitude_m / math.tan(elevation)
        return Paths(
            spatial_frequency=np.column_stack((x * scale, y * scale)),
            slant_range_m=np.sqrt(ground_m * ground_m + off_axis_squared),
            elevation_deg=np.full(len(x), float(self.elevation_deg)),
            doppler_hz=approach_mps * (math.cos(elevation) / self.wavelength_m),
            max_doppler_hz=terminals.speed_mps / self.wavelength_m,
            satellite_doppler_hz=np.zeros(len(x)),
            satellite_doppler_rate_hz_s=np.zeros(len(x)),
        )

    def resolution_bins(self, half_width_m: float, nx: float, ny: float) -> float:
        """The paper's count of the bins in a cell: M R / H along each axis of the array."""
        return float(math.prod(m * half_width_m / self.altitude_m for m in (nx, ny) if m > 1))
