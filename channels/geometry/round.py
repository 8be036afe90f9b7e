"""Lines of sight from a moving satellite to terminals on a round Earth."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from channels.geometry.earth import Ground
from channels.geometry.paths import Paths
from channels.geometry.terminals import Terminals, cell_outline


@dataclass(frozen=True)
class SatelliteState:
    """A satellite at one instant. Every vector is [xyz], fixed to the Earth."""

    position_m: np.ndarray
    velocity_mps: np.ndarray
    acceleration_mps2: np.ndarray
    forward: np.ndarray
    """Where its nose points: along its velocity in space, of any length."""


@dataclass(frozen=True)
class RoundGeometry:
    """A satellite over a cell. Facing nadir, the array has x along the track and y to its left."""

    ground: Ground
    satellite: SatelliteState
    wavelength_m: float
    faces_cell: bool = False
    """Tilt the array from nadir to the cell centre, by the shortest turn."""
    travelled_s: float = 0.0
    """How long terminals have flown on from their given places, along great circles."""

    @property
    def altitude_m(self) -> float:
        """Above the Earth's radius at the cell."""
        return float(
            np.linalg.norm(self.satellite.position_m) - np.linalg.norm(self.ground.centre_m)
        )

    @cached_property
    def array_axes(self) -> np.ndarray:
        """[3, xyz]: the array's x axis, y axis and boresight."""
        nadir = _unit(-self.satellite.position_m)
        left = _unit(np.cross(self.satellite.forward, nadir))
        axes = np.array((np.cross(nadir, left), left, nadir))
        if self.faces_cell:
            target = _unit(self.ground.centre_m - self.satellite.position_m)
            axes[:2] -= np.outer(axes[:2] @ target, nadir + target) / (1 + nadir @ target)
            axes[2] = target
        return axes

    def paths(self, terminals: Terminals, age_s: float = 0.0) -> Paths:
        """The lines of sight to where the terminals were `age_s` ago."""
        position_m, up, forward = self.ground.place(terminals, age_s - self.travelled_s)
        sight, range_m = self._sight(position_m)
        velocity_mps = self.satellite.velocity_mps
        closing_mps = velocity_mps @ sight
        # Minus the second derivative of the range to a fixed point.
        closing_mps2 = self.satellite.acceleration_mps2 @ sight
        closing_mps2 -= (velocity_mps @ velocity_mps - closing_mps**2) / range_m
        max_doppler_hz = terminals.speed_mps / self.wavelength_m
        return Paths(
            spatial_frequency=sight.T @ self.array_axes[:2].T / 2,
            slant_range_m=range_m,
            elevation_deg=np.degrees(np.arcsin(np.clip(-(sight * up).sum(0), -1, 1))),
            doppler_hz=-max_doppler_hz * (sight * forward).sum(0),
            max_doppler_hz=max_doppler_hz,
            satellite_doppler_hz=closing_mps / self.wavelength_m,
            satellite_doppler_rate_hz_s=closing_mps2 / self.wavelength_m,
        )

    def scan_angle_deg(self, terminals: Terminals) -> np.ndarray:
        """[user]: the angle from boresight. Past 90°, a terminal is behind the array."""
        sight, _ = self._sight(self.ground.place(terminals, -self.travelled_s)[0])
        x, y, ahead = self.array_axes @ sight
        return np.degrees(np.arctan2(np.hypot(x, y), ahead))

    def resolution_bins(self, half_width_m: float, nx: float, ny: float) -> float:
        """The area (the length, for a linear array) of the cell as the array sees it, in bins."""
        x, y = self.paths(cell_outline(half_width_m)).spatial_frequency.T
        x, y = nx * (x - x[0]), ny * (y - y[0])
        if nx > 1 and ny > 1:
            return float(abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2)
        return 1.0 if max(nx, ny) <= 1 else float(np.ptp(x if nx > 1 else y))

    def _sight(self, position_m: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """[xyz, user] unit vectors from the satellite, and [user] ranges."""
        line_m = position_m - self.satellite.position_m[:, None]
        range_m = np.sqrt((line_m * line_m).sum(0))
        return line_m / range_m, range_m


def _unit(vector: np.ndarray) -> np.ndarray:
    return vector / np.linalg.norm(vector)
