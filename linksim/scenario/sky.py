"""From a scenario's geometry keys to a satellite over the cell, or a message that says why not."""

import math
import os
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import lru_cache, partial
from typing import Any

import numpy as np

from channels.errors import InputError
from channels.geometry.catalogue import choose_satellite
from channels.geometry.circular import SPHERE, circular_state, orbit_rate_rad_s
from channels.geometry.earth import Ground
from channels.geometry.mean_elements import ElementSet, format_time, parse_time, warn_if_stale
from channels.geometry.paper import PaperGeometry
from channels.geometry.round import RoundGeometry, SatelliteState
from channels.geometry.terminals import cell_centre
from linksim.scenario.place import GeometryKeys


@dataclass(frozen=True)
class Sky:
    """The satellite over the cell."""

    now: PaperGeometry | RoundGeometry
    earlier: PaperGeometry | RoundGeometry
    facts: dict[str, float | str]


def build_sky(place: GeometryKeys, wavelength_m: float, age_s: float) -> Sky:
    """The geometry now and `age_s` earlier, with the satellite above the cell centre's horizon."""
    if place.model == "paper":
        flat = PaperGeometry(place.altitude_km * 1e3, place.elevation_deg, wavelength_m)
        return Sky(flat, flat, {})
    return (_spherical if place.model == "spherical" else _orbit)(place, wavelength_m, age_s)


def flight(place: GeometryKeys) -> tuple[Callable[[float], float], float]:
    """The elevation at the cell centre for any time offset, and the orbit's period in seconds."""
    if place.model == "spherical":
        ground, state = SPHERE, _circular_states(place)
        period_s = math.tau / orbit_rate_rad_s(place.altitude_km * 1e3)
    else:
        from channels.geometry.orbit import orbit_state

        ground, elements, start = _ground_and_orbit(place)
        period_s = 86_400 / elements.mean_motion

        def state(time_s: float) -> SatelliteState:
            return orbit_state(elements, start + timedelta(seconds=time_s))

    return lambda time_s: _elevation_deg(RoundGeometry(ground, state(time_s), 1.0)), period_s


def read_once(reader: Callable[..., Any], path: str, *arguments: Hashable) -> Any:
    """`reader(path, *arguments)`, remembered for the other sweep points until the file changes."""
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return reader(path, *arguments)  # it says what is wrong
    if 0 <= time.time() - status.st_ctime < 2:  # time stamps are too coarse to show a new change
        return reader(path, *arguments)
    stamp = (status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    return _remember(reader, stamp, path, *arguments)


@lru_cache(maxsize=32)
def _remember(reader: Callable[..., Any], stamp: Hashable, *arguments: Hashable) -> Any:
    return reader(*arguments)


def _circular_states(place: GeometryKeys) -> Callable[[float], SatelliteState]:
    return partial(circular_state, place.altitude_km * 1e3, place.elevation_deg, place.track_deg)


def _spherical(place: GeometryKeys, wavelength_m: float, age_s: float) -> Sky:
    def at(time_s: float) -> RoundGeometry:
        state = _circular_states(place)(time_s)
        return RoundGeometry(SPHERE, state, wavelength_m, place.pointing == "cell")

    now = at(place.time_offset_s)
    if (elevation_deg := _elevation_deg(now)) <= 0:
        raise InputError(
            f"geometry.time_offset_s = {place.time_offset_s:g} puts the satellite "
            f"{abs(elevation_deg):.1f}° below the horizon. Use a smaller offset."
        )
    return Sky(now, at(place.time_offset_s - age_s) if age_s else now, {})


def _orbit(place: GeometryKeys, wavelength_m: float, age_s: float) -> Sky:
    from channels.geometry.orbit import orbit_state  # Skyfield is slow to import

    ground, elements, start = _ground_and_orbit(place)
    instant = start + timedelta(seconds=place.time_offset_s)
    warn_if_stale(elements, instant, "geometry.elements")

    def at(when: datetime) -> RoundGeometry:
        state = orbit_state(elements, when)
        return RoundGeometry(ground, state, wavelength_m, place.pointing == "cell")

    now = at(instant)
    if (elevation_deg := _elevation_deg(now)) <= 0:
        top, height_deg = _next_pass(place, elements, instant, "is below the horizon, and ")
        offset = f" (geometry.time_offset_s = {place.time_offset_s:g})" * bool(place.time_offset_s)
        raise InputError(
            f"{elements.name} is {abs(elevation_deg):.1f}° below the horizon of the cell at "
            f"{format_time(instant)}{offset}. The next pass above {place.min_elevation_deg:g}° "
            f'peaks at {height_deg:.0f}°: set geometry.time = "{format_time(top)}"'
            + (", and keep the offset within that pass." if offset else ".")
        )
    east, north, _ = (now.satellite.position_m - ground.centre_m) @ ground.axes
    facts: dict[str, float | str] = {
        "satellite": elements.name,
        "time": format_time(instant),
        "days_since_epoch": (instant - elements.epoch) / timedelta(days=1),
        "azimuth_deg": float(np.degrees(np.arctan2(east, north)) % 360),
    }
    return Sky(now, at(instant - timedelta(seconds=age_s)) if age_s else now, facts)


def _ground_and_orbit(place: GeometryKeys) -> tuple[Ground, ElementSet, datetime]:
    """The cell, the elements, and the time from which offsets count."""
    if place.elements is None or place.latitude_deg is None or place.longitude_deg is None:
        keys = ("elements", "latitude_deg", "longitude_deg")
        missing = " and ".join(f"geometry.{key}" for key in keys if getattr(place, key) is None)
        raise InputError(
            f'geometry.model = "orbit" needs {missing}. `linksim init pass` writes an example.'
        )
    ground = Ground(place.latitude_deg, place.longitude_deg)
    return ground, *_elements_and_time(place, read_once(_sets, place.elements, place.satellite))


def _sets(path: str, satellite: str | None) -> tuple[ElementSet, ...]:
    from channels.files.orbits import read_elements

    return choose_satellite(read_once(read_elements, path), satellite, path)


def _elements_and_time(
    place: GeometryKeys, sets: tuple[ElementSet, ...]
) -> tuple[ElementSet, datetime]:
    """The orbital elements to use, and the time from which offsets count.

    With a given time, the nearest element set is used. Otherwise it is the newest set, and the time
    is the highest point of its first pass.
    """
    if place.time is None or place.time.strip().lower() in ("next", "next pass"):
        newest = max(sets, key=lambda one: one.epoch)
        return newest, _next_pass(place, newest, newest.epoch)[0]
    try:
        given = parse_time(place.time)
    except ValueError:
        raise InputError(
            f"geometry.time = {place.time!r} must be ISO 8601, from 1957 to 2200, such as "
            '"2026-03-29T12:00:00Z". Leave it out for the first pass after the epoch.'
        ) from None
    return min(sets, key=lambda one: abs(one.epoch - given)), given


def _next_pass(
    place: GeometryKeys, elements: ElementSet, after: datetime, preface: str = ""
) -> tuple[datetime, float]:
    from channels.geometry.orbit import SEARCH_DAYS, next_pass

    cell = (place.latitude_deg, place.longitude_deg)
    if found := next_pass(elements, *cell, after, place.min_elevation_deg):
        return found.time, found.elevation_deg
    raise InputError(
        f"{elements.name} {preface}has no pass above {place.min_elevation_deg:g}° at latitude "
        f"{cell[0]:g}°, longitude {cell[1]:g}° in the {SEARCH_DAYS} days after {after:%Y-%m-%d}; "
        f"its inclination is {elements.inclination:.0f}°. Lower geometry.min_elevation_deg, or "
        "choose another cell or satellite."
    )


def _elevation_deg(geometry: RoundGeometry) -> float:
    return float(geometry.paths(cell_centre()).elevation_deg[0])
