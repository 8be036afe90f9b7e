"""A real satellite from its mean elements, through Skyfield and with no network."""

import math
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import lru_cache

import numpy as np
from sgp4.api import WGS72, Satrec
from skyfield.api import EarthSatellite, wgs84
from skyfield.framelib import itrs

from channels.errors import InputError
from channels.geometry.mean_elements import ElementSet, format_time
from channels.geometry.round import SatelliteState
from channels.geometry.time_systems import timescale

SEARCH_DAYS = 14
_DAY = timedelta(days=1)
_SGP4_ORIGIN = datetime(1949, 12, 31, tzinfo=UTC)
_EARTH_RATE_RAD_S = np.array([0.0, 0.0, 7.292115e-5])
_REENTRY_RADIUS_KM = 6371 + 80
_RISE, _TOP = 0, 1  # Skyfield's codes for events


@dataclass(frozen=True)
class Pass:
    """The highest point of a pass, to the second."""

    time: datetime
    elevation_deg: float


@lru_cache(maxsize=2**15)
def orbit_state(elements: ElementSet, time: datetime) -> SatelliteState:
    """The satellite at this time."""
    _require_in_orbit(elements, time)
    step_s = 0.5
    times = timescale().from_datetime(time) + np.array([-step_s, 0, step_s]) / 86400
    position, velocity = _satellite(elements).at(times).frame_xyz_and_velocity(itrs)
    position_m, (before, velocity_mps, after) = position.m[:, 1], velocity.m_per_s.T
    return SatelliteState(
        position_m=position_m,
        velocity_mps=velocity_mps,
        acceleration_mps2=(after - before) / (2 * step_s),
        forward=velocity_mps + np.cross(_EARTH_RATE_RAD_S, position_m),
    )


@lru_cache(maxsize=2**14)
def next_pass(
    elements: ElementSet,
    latitude_deg: float,
    longitude_deg: float,
    after: datetime,
    min_elevation_deg: float,
) -> Pass | None:
    """The first pass that gets this high, if there is one within `SEARCH_DAYS`.

    A geostationary satellite may never culminate. Its pass is then the first time it is this high.
    """
    satellite, place = _satellite(elements), wgs84.latlon(latitude_deg, longitude_deg)
    clock, overlap = timescale().from_datetime, timedelta(hours=1)

    def at(time: datetime) -> Pass:
        time = (time + timedelta(seconds=0.5)).replace(microsecond=0)
        _require_in_orbit(elements, time)
        return Pass(time, float((satellite - place).at(clock(time)).altaz()[0].degrees))

    rises: list[datetime] = []
    for day in range(SEARCH_DAYS):
        start = after + day * _DAY
        _require_in_orbit(elements, start)
        with np.errstate(invalid="ignore"):  # it may come down during this day
            times, events = satellite.find_events(
                place, clock(start), clock(start + _DAY + overlap), min_elevation_deg
            )
        for top in times[events == _TOP]:
            return at(top.utc_datetime())
        rises += [rise.utc_datetime() + timedelta(seconds=1) for rise in times[events == _RISE]]
    standing = map(at, (after, *rises))
    return next((one for one in standing if one.elevation_deg >= min_elevation_deg), None)


def sgp4_model(elements: ElementSet) -> Satrec:
    model = Satrec()
    model.sgp4init(
        WGS72,
        "i",
        0,  # the catalogue number and the two derivatives of mean motion do not enter SGP4
        (elements.epoch - _SGP4_ORIGIN) / _DAY,
        elements.bstar,
        0.0,
        0.0,
        elements.eccentricity,
        math.radians(elements.arg_of_pericenter),
        math.radians(elements.inclination),
        math.radians(elements.mean_anomaly),
        elements.mean_motion * math.tau / 1440,
        math.radians(elements.ra_of_asc_node),
    )
    return model


def is_down(errors: np.ndarray, position_km: np.ndarray) -> np.ndarray:
    """[...]: where SGP4's `errors` [...] and `position_km` [..., xyz] show no orbit."""
    return (errors != 0) | ~(np.linalg.norm(position_km, axis=-1) > _REENTRY_RADIUS_KM)


def decay_time(elements: ElementSet, time: datetime) -> datetime | None:
    """When the orbit ends, if it does between the epoch and `time`.

    It looks at the whole way: long after a decay, SGP4 reports no error again.
    """
    model = _satellite(elements).model
    days = (time - elements.epoch) / _DAY * np.linspace(0, 1, 129) ** 3
    errors, position_km, _ = model.sgp4_array(
        np.full(len(days), model.jdsatepoch), model.jdsatepochF + days
    )
    down = is_down(errors, position_km)
    return elements.epoch + days[down.argmax()] * _DAY if down.any() else None


@lru_cache(maxsize=64)
def _satellite(elements: ElementSet) -> EarthSatellite:
    return EarthSatellite.from_satrec(sgp4_model(elements), timescale())


def _require_in_orbit(elements: ElementSet, time: datetime) -> None:
    if when := decay_time(elements, time):
        raise InputError(
            f"geometry.elements: by its elements of {format_time(elements.epoch)}, the orbit of "
            f"{elements.name} has decayed at {format_time(when)}, so it has no position at "
            f"{format_time(time)}. Use other elements, or a geometry.time nearer their epoch."
        )
