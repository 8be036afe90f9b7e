"""From a scenario's geometry keys to a satellite over the cell, or a message that says why not."""

import math
import os
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from channels.errors import InputError
from channels.geometry.catalogue import choose_satellite, has_name
from channels.geometry.circular import SPHERE, circular_state, orbit_rate_rad_s
from channels.geometry.earth import Ground
from channels.geometry.mean_elements import ElementSet, format_time, parse_time, warn_if_stale
from channels.geometry.paper import PaperGeometry
from channels.geometry.round import RoundGeometry, SatelliteState
from channels.geometry.terminals import cell_centre
from linksim.scenario.place import GeometryKeys

if TYPE_CHECKING:
    from channels.geometry.constellation import Constellation

_HIGHEST = "highest"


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


def further_skies(place: GeometryKeys, wavelength_m: float, age_s: float, count: int) -> list[Sky]:
    """The `count - 1` highest satellites of an orbit's file besides the serving one, in order."""
    if count <= 1:
        return []
    (ground, path), (serving, instant) = _ground_and_file(place), _serving(place)
    least_deg = place.min_elevation_deg
    others = read_once(_constellation, path).highest(ground, instant, least_deg, count - 1, serving)
    if (in_view := len(others) + 1) < count:
        raise InputError(
            f"satellites.count = {count}, but {path} has only {in_view} in view at "
            f"{_when(place, instant)}: {serving.name}, and {len(others) or 'no'} more above "
            f"geometry.min_elevation_deg = {least_deg:g}. Lower one of these keys, or use a file "
            "with more satellites."
        )
    _warn_if_any_stale(others, instant)
    return [_sky_of(elements, instant, place, wavelength_m, age_s) for elements in others]


def placed_sky(
    place: GeometryKeys, wavelength_m: float, age_s: float, azimuth_deg: float, elevation_deg: float
) -> Sky:
    """A further satellite in "spherical", which stands there at a time offset of 0."""
    state = partial(circular_state, place.altitude_km * 1e3, elevation_deg, place.track_deg)
    now, earlier = (
        RoundGeometry(SPHERE, state(time_s, azimuth_deg), wavelength_m, place.pointing == "cell")
        for time_s in (place.time_offset_s, place.time_offset_s - age_s)
    )
    if (found_deg := _elevation_deg(now)) <= 0:
        raise InputError(
            f"satellites.azimuth_deg = {azimuth_deg:g}, satellites.elevation_deg = "
            f"{elevation_deg:g}: at geometry.time_offset_s = {place.time_offset_s:g} this "
            f"satellite is {abs(found_deg):.1f}° below the horizon. Use a smaller offset, or "
            "another elevation."
        )
    return Sky(now, earlier, {})


def hands_over(place: GeometryKeys) -> bool:
    """Whether each time has its highest satellite. One that is really so named comes first."""
    return (
        place.model == "orbit"
        and (place.satellite or "").strip().lower() == _HIGHEST
        and not read_once(_has_name, _ground_and_file(place)[1], _HIGHEST)
    )


def flight(place: GeometryKeys) -> tuple[Callable[[float], float], float]:
    """The elevation at the cell centre for any time offset, and the orbit's period in seconds."""
    if place.model == "spherical":
        ground, state = SPHERE, _circular_states(place)
        period_s = math.tau / orbit_rate_rad_s(place.altitude_km * 1e3)
    else:
        from channels.geometry.orbit import orbit_state

        ground, path = _ground_and_file(place)
        elements, start = _named_and_start(place, path)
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
    elements, instant = _serving(place)
    sky = _sky_of(elements, instant, place, wavelength_m, age_s)
    if hands_over(place):
        _warn_if_any_stale([elements], instant)
        return replace(sky, facts=sky.facts | {"handover": "to the highest satellite"})
    return sky


def _serving(place: GeometryKeys) -> tuple[ElementSet, datetime]:
    """The elements of the satellite that serves the cell, and the point's time."""
    from channels.geometry.orbit import orbit_state  # Skyfield is slow to import

    ground, path = _ground_and_file(place)
    offset = timedelta(seconds=place.time_offset_s)
    if hands_over(place):
        constellation = read_once(_constellation, path)
        instant = (_given_time(place) or constellation.epoch) + offset
        for elements in constellation.highest(ground, instant, place.min_elevation_deg, 1):
            return elements, instant
        raise InputError(
            f'geometry.satellite = "{place.satellite}": no satellite of {path} is above '
            f"geometry.min_elevation_deg = {place.min_elevation_deg:g} at {_when(place, instant)}. "
            "Lower that, choose another time or cell, or use a file with more satellites."
        )
    elements, start = _named_and_start(place, path)
    instant = start + offset
    warn_if_stale(elements, instant, "geometry.elements")
    elevation_deg = _elevation_deg(RoundGeometry(ground, orbit_state(elements, instant), 1.0))
    if elevation_deg <= 0:
        top, height_deg = _next_pass(place, elements, instant, "is below the horizon, and ")
        raise InputError(
            f"{elements.name} is {abs(elevation_deg):.1f}° below the horizon of the cell at "
            f"{_when(place, instant)}. The next pass above {place.min_elevation_deg:g}° "
            f'peaks at {height_deg:.0f}°: set geometry.time = "{format_time(top)}"'
            + (", and keep the offset within that pass." if place.time_offset_s else ".")
        )
    return elements, instant


def _sky_of(
    elements: ElementSet, instant: datetime, place: GeometryKeys, wavelength_m: float, age_s: float
) -> Sky:
    """One satellite. Old reports are of the same one, even if another served the cell then."""
    from channels.geometry.orbit import orbit_state

    ground, _ = _ground_and_file(place)

    def at(when: datetime) -> RoundGeometry:
        state = orbit_state(elements, when)
        return RoundGeometry(ground, state, wavelength_m, place.pointing == "cell")

    now = at(instant)
    east, north, _ = (now.satellite.position_m - ground.centre_m) @ ground.axes
    facts: dict[str, float | str] = {
        "satellite": elements.name,
        "time": format_time(instant),
        "days_since_epoch": (instant - elements.epoch) / timedelta(days=1),
        "azimuth_deg": float(np.degrees(np.arctan2(east, north)) % 360),
    }
    return Sky(now, at(instant - timedelta(seconds=age_s)) if age_s else now, facts)


def _when(place: GeometryKeys, instant: datetime) -> str:
    offset = f" (geometry.time_offset_s = {place.time_offset_s:g})"
    return format_time(instant) + offset * bool(place.time_offset_s)


def _warn_if_any_stale(sets: list[ElementSet], instant: datetime) -> None:
    for elements in sets:  # without its name, or a sweep would warn of each satellite in turn
        warn_if_stale(replace(elements, name="a satellite in use"), instant, "geometry.elements")


def _ground_and_file(place: GeometryKeys) -> tuple[Ground, str]:
    if place.elements is None or place.latitude_deg is None or place.longitude_deg is None:
        keys = ("elements", "latitude_deg", "longitude_deg")
        missing = " and ".join(f"geometry.{key}" for key in keys if getattr(place, key) is None)
        raise InputError(
            f'geometry.model = "orbit" needs {missing}. `linksim init pass` writes an example.'
        )
    return Ground(place.latitude_deg, place.longitude_deg), place.elements


def _sets(path: str, satellite: str | None) -> tuple[ElementSet, ...]:
    from channels.files.orbits import read_elements

    return choose_satellite(read_once(read_elements, path), satellite, path)


def _readable_sets(path: str) -> tuple[ElementSet, ...]:
    from channels.files.orbits import read_elements

    return read_elements(path, skip_broken=True)


def _has_name(path: str, name: str) -> bool:
    return has_name(read_once(_readable_sets, path), name)


def _constellation(path: str) -> "Constellation":
    from channels.geometry.constellation import Constellation

    return Constellation(read_once(_readable_sets, path), f"geometry.elements: {path}")


def _named_and_start(place: GeometryKeys, path: str) -> tuple[ElementSet, datetime]:
    """The named satellite's elements, and the time from which offsets count.

    With a given time, the nearest element set is used. Otherwise it is the newest set, and the time
    is the highest point of its first pass.
    """
    sets = read_once(_sets, path, place.satellite)
    if given := _given_time(place):
        return min(sets, key=lambda one: abs(one.epoch - given)), given
    newest = max(sets, key=lambda one: one.epoch)
    return newest, _next_pass(place, newest, newest.epoch)[0]


def _given_time(place: GeometryKeys) -> datetime | None:
    if place.time is None or place.time.strip().lower() in ("next", "next pass"):
        return None
    try:
        return parse_time(place.time)
    except ValueError:
        raise InputError(
            f"geometry.time = {place.time!r} must be ISO 8601, from 1957 to 2200, such as "
            '"2026-03-29T12:00:00Z". Leave it out for the first pass after the epoch.'
        ) from None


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
