"""A circular orbit over a spherical Earth that does not turn."""

import math

import numpy as np

from channels.geometry.earth import MEAN_RADIUS_M, Ground
from channels.geometry.round import SatelliteState

EARTH_GM_M3_S2 = 3.986004418e14

# With the satellite due west, x points away from it and heading 0 towards it, as in the paper.
SPHERE = Ground(0.0, 0.0, MEAN_RADIUS_M, flattening=0.0, zero_heading_deg=270.0)


def orbit_rate_rad_s(altitude_m: float) -> float:
    return math.sqrt(EARTH_GM_M3_S2 / (MEAN_RADIUS_M + altitude_m) ** 3)


def circular_state(
    altitude_m: float,
    elevation_deg: float,
    track_deg: float = 0.0,
    time_s: float = 0.0,
    azimuth_deg: float = 0.0,
) -> SatelliteState:
    """The satellite `time_s` after it stood at this elevation over the centre of `SPHERE`.

    It then flew `track_deg` clockwise from the direction of the cell. Seen from the cell, it stood
    `azimuth_deg` clockwise from due west.
    """
    radius_m = MEAN_RADIUS_M + altitude_m
    elevation, track = math.radians(elevation_deg), math.radians(track_deg)
    arc = math.acos(MEAN_RADIUS_M / radius_m * math.cos(elevation)) - elevation
    east, north, up = SPHERE.axes.T
    cos, sin = math.cos(math.radians(azimuth_deg)), math.sin(math.radians(azimuth_deg))
    east, north = east * cos - north * sin, north * cos + east * sin
    start = up * math.cos(arc) - east * math.sin(arc)
    to_cell = east * math.cos(arc) + up * math.sin(arc)
    course = to_cell * math.cos(track) - north * math.sin(track)

    rate_rad_s = orbit_rate_rad_s(altitude_m)
    cos, sin = np.cos(rate_rad_s * time_s), np.sin(rate_rad_s * time_s)
    position_m = radius_m * (start * cos + course * sin)
    velocity_mps = radius_m * rate_rad_s * (course * cos - start * sin)
    return SatelliteState(position_m, velocity_mps, -(rate_rad_s**2) * position_m, velocity_mps)
