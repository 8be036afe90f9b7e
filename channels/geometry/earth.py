"""A cell on a round Earth, in Earth-fixed coordinates."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from channels.geometry.terminals import Terminals

MEAN_RADIUS_M = 6_371_000.0  # as in 3GPP TR 38.821
WGS84_RADIUS_M = 6_378_137.0
WGS84_FLATTENING = 1 / 298.257223563


@dataclass(frozen=True)
class Ground:
    """The surface around a cell centre: x runs east and y north, along the ground.

    The map is azimuthal equidistant. The default Earth is the WGS 84 ellipsoid.
    """

    latitude_deg: float
    longitude_deg: float
    radius_m: float = WGS84_RADIUS_M
    flattening: float = WGS84_FLATTENING
    zero_heading_deg: float = 0.0
    """The compass bearing of heading 0."""

    @cached_property
    def axes(self) -> np.ndarray:
        """[xyz, 3]: east, north and up at the centre."""
        up = _vertical(self.latitude_deg, self.longitude_deg)
        east = _vertical(0.0, self.longitude_deg + 90)
        return np.column_stack((east, np.cross(up, east), up))

    @property
    def centre_m(self) -> np.ndarray:
        """[xyz]"""
        return self._surface_m(self.axes[:, 2:])[:, 0]

    def offsets_m(self, latitude_deg: np.ndarray, longitude_deg: np.ndarray) -> np.ndarray:
        """[2, user]: the x and y of these places."""
        east, north, up = self.axes.T @ _vertical(latitude_deg, longitude_deg)
        arc, bearing = np.arctan2(np.hypot(east, north), up), np.arctan2(east, north)
        return self._curvature_radii_m * arc * np.array((np.sin(bearing), np.cos(bearing)))

    def place(self, terminals: Terminals, age_s: float) -> tuple[np.ndarray, ...]:
        """Position, vertical and unit direction of travel `age_s` ago, each [xyz, user]."""
        angles = np.array((terminals.x_m, terminals.y_m)) / self._curvature_radii_m
        arc = np.hypot(*angles)
        up = self.axes @ np.vstack((angles * np.sinc(arc / np.pi), np.cos(arc)))
        position = self._surface_m(up) + terminals.altitude_m * up

        longitude = np.arctan2(up[1], up[0])  # defined even at a pole
        cos, sin = np.cos(longitude), np.sin(longitude)
        east = np.array((-sin, cos, np.zeros_like(sin)))
        north = np.array((-up[2] * cos, -up[2] * sin, np.hypot(up[0], up[1])))
        bearing = terminals.heading_rad + math.radians(self.zero_heading_deg)
        forward = east * np.sin(bearing) + north * np.cos(bearing)
        if age_s:  # back along a great circle, at constant altitude
            radius = self.radius_m + terminals.altitude_m
            angle = terminals.speed_mps * age_s / radius
            cos, sin = np.cos(angle), np.sin(angle)
            earlier_up = up * cos - forward * sin
            return position + radius * (earlier_up - up), earlier_up, forward * cos + up * sin
        return position, up, forward

    def flown(self, terminals: Terminals, time_s: np.ndarray | float) -> Terminals:
        """The terminals this much later, along great circles. The time may be [user]."""
        _, up, forward = self.place(replace(terminals, speed_mps=terminals.speed_mps * time_s), -1)
        x_m, y_m = self.offsets_m(
            *np.degrees([np.arctan2(up[2], np.hypot(*up[:2])), np.arctan2(up[1], up[0])])
        )
        there = replace(terminals, x_m=x_m, y_m=y_m)
        return replace(there, heading_rad=np.angle(self.north_and_east(there, forward)) % math.tau)

    def north_and_east(self, terminals: Terminals, vectors: np.ndarray) -> np.ndarray:
        """[user]: the level part of `vectors` [xyz, user], as a complex number.

        Its angle is a heading, so the real part is to the north if heading 0 is.
        """
        ahead, right = (
            self.place(replace(terminals, heading_rad=np.full(len(terminals), heading)), 0)[2]
            for heading in (0, math.pi / 2)
        )
        return (vectors * (ahead + 1j * right)).sum(0)

    @property
    def _eccentricity_squared(self) -> float:
        return self.flattening * (2 - self.flattening)

    @cached_property
    def _curvature_radii_m(self) -> np.ndarray:
        """[2, 1]: eastwards and northwards, at the centre."""
        squeeze = 1 - self._eccentricity_squared * self.axes[2, 2] ** 2
        east = self.radius_m / math.sqrt(squeeze)
        return np.array([[east], [east * (1 - self._eccentricity_squared) / squeeze]])

    def _surface_m(self, up: np.ndarray) -> np.ndarray:
        """[xyz, user]: the points of the ellipsoid that have these verticals."""
        point = up * (self.radius_m / np.sqrt(1 - self._eccentricity_squared * up[2] ** 2))
        point[2] *= 1 - self._eccentricity_squared
        return point


def _vertical(latitude_deg: np.ndarray | float, longitude_deg: np.ndarray | float) -> np.ndarray:
    """[xyz, ...]"""
    latitude, longitude = np.radians(latitude_deg), np.radians(longitude_deg)
    level = np.cos(latitude)
    return np.array((level * np.cos(longitude), level * np.sin(longitude), np.sin(latitude)))
