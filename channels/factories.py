"""The three geometries, from the units that a scenario uses."""

from pathlib import Path

from channels.errors import InputError
from channels.geometry.circular import SPHERE, circular_state
from channels.geometry.earth import Ground
from channels.geometry.paper import PaperGeometry
from channels.geometry.paths import SPEED_OF_LIGHT_MPS
from channels.geometry.round import RoundGeometry


def paper_geometry(
    altitude_km: float = 600, elevation_deg: float = 30, carrier_ghz: float = 20
) -> PaperGeometry:
    """The paper's flat cell under a satellite at rest."""
    _require_above(altitude_km, elevation_deg)
    return PaperGeometry(altitude_km * 1e3, elevation_deg, _wavelength_m(carrier_ghz))


def spherical_geometry(
    altitude_km: float = 600,
    elevation_deg: float = 30,
    carrier_ghz: float = 20,
    *,
    faces_cell: bool = False,
) -> RoundGeometry:
    """A round Earth, and a satellite in a circular orbit that will pass over the cell."""
    _require_above(altitude_km, elevation_deg)
    state = circular_state(altitude_km * 1e3, elevation_deg)
    return RoundGeometry(SPHERE, state, _wavelength_m(carrier_ghz), faces_cell)


def orbit_geometry(
    elements: str | Path,
    time: str,
    latitude_deg: float,
    longitude_deg: float,
    carrier_ghz: float = 20,
    *,
    satellite: str | None = None,
    faces_cell: bool = False,
) -> RoundGeometry:
    """A real satellite from a TLE or OMM file, at an ISO 8601 time, over a cell."""
    from channels.files.orbits import read_elements
    from channels.geometry.catalogue import choose_satellite
    from channels.geometry.mean_elements import parse_time, warn_if_stale
    from channels.geometry.orbit import orbit_state

    try:
        instant = parse_time(time)
    except ValueError:
        raise InputError(f'time = {time!r} must be like "2026-03-29T12:00:00Z".') from None
    sets = choose_satellite(read_elements(elements), satellite, str(elements))
    nearest = min(sets, key=lambda one: abs(one.epoch - instant))
    warn_if_stale(nearest, instant, str(elements))
    state = orbit_state(nearest, instant)
    ground = Ground(latitude_deg, longitude_deg)
    return RoundGeometry(ground, state, _wavelength_m(carrier_ghz), faces_cell)


def _wavelength_m(carrier_ghz: float) -> float:
    if not carrier_ghz > 0:
        raise InputError(f"carrier_ghz = {carrier_ghz} must be above 0.")
    return SPEED_OF_LIGHT_MPS / (carrier_ghz * 1e9)


def _require_above(altitude_km: float, elevation_deg: float) -> None:
    if not altitude_km > 0:
        raise InputError(f"altitude_km = {altitude_km} must be above 0.")
    if not 0 < elevation_deg <= 90:
        raise InputError(f"elevation_deg = {elevation_deg} must be above 0 and at most 90.")
