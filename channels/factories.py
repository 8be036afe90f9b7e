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
    """The paper's geometry for a `Downlink`: a flat cell under a satellite at rest.

    It is not physical: directions are as from straight above, but range and Doppler are those of a
    slant path. The range to the cell centre is the altitude over the sine of the elevation.

    >>> import channels
    >>> terminals = channels.RandomTerminals(count=2, half_width_m=75e3, max_speed_mps=30)
    >>> downlink = channels.Downlink(channels.paper_geometry(600, elevation_deg=30), terminals)
    >>> round(downlink.centre.slant_range_m[0] / 1e3)
    1200
    """
    _require_above(altitude_km, elevation_deg)
    return PaperGeometry(altitude_km * 1e3, elevation_deg, _wavelength_m(carrier_ghz))


def spherical_geometry(
    altitude_km: float = 600,
    elevation_deg: float = 30,
    carrier_ghz: float = 20,
    *,
    faces_cell: bool = False,
) -> RoundGeometry:
    """A round Earth of radius 6371 km, and a satellite in a circular orbit, for a `Downlink`.

    The satellite stands at `elevation_deg`, and will pass over the cell. Its array faces straight
    down, or the cell centre with `faces_cell`. The range here is that of 3GPP TR 38.821:

    >>> import channels
    >>> terminals = channels.RandomTerminals(count=2, half_width_m=75e3, max_speed_mps=30)
    >>> downlink = channels.Downlink(channels.spherical_geometry(600, elevation_deg=10), terminals)
    >>> round(downlink.centre.slant_range_m[0] / 1e3)
    1932
    """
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
    """A real satellite at an ISO 8601 `time`, over a cell on the WGS 84 Earth, for a `Downlink`.

    `elements` is a file of two-line elements (TLE) or an orbit mean-elements message (OMM), which
    SGP4 propagates. `satellite` names one of several in it. The array faces straight down, or the
    cell centre with `faces_cell`.

    >>> import channels
    >>> first = "1 63726U 25088C   26088.15624101  .00000267  00000+0  64062-4 0  9997"
    >>> second = "2 63726  51.9029 357.0157 0000715  81.5672 278.5371 14.79933749 50613"
    >>> with open("kuiper.tle", "w") as file:
    ...     print(first, file=file)
    ...     print(second, file=file)
    >>> geometry = channels.orbit_geometry("kuiper.tle", "2026-03-29T12:25:00Z", 36.37, 127.36)
    >>> terminals = channels.RandomTerminals(count=2, half_width_m=75e3, max_speed_mps=30)
    >>> downlink = channels.Downlink(geometry, terminals)
    >>> round(downlink.centre.elevation_deg[0])
    38
    """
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
