"""Where the link is: one sweep point's geometry, terminals and link budget."""

import math
import warnings
from dataclasses import asdict, dataclass, replace

import numpy as np

from channels.arrays.planar import PlanarArray
from channels.errors import InputError, InputWarning
from channels.fading import Surroundings
from channels.geometry.paper import PaperGeometry
from channels.geometry.paths import SPEED_OF_LIGHT_MPS, Paths
from channels.geometry.round import RoundGeometry
from channels.geometry.terminals import ListedTerminals, RandomTerminals, cell_centre
from channels.loss.atmosphere import EDITION, Atmosphere, itu_atmosphere
from channels.loss.budget import (
    Budget,
    density_from_g_over_t,
    density_from_noise_figure,
    free_space_loss_db,
)
from linksim.plan.antenna import antenna_facts, build_array, tx_power_dbm
from linksim.plan.site_checks import (
    farthest,
    refuse_contradictions,
    require_in_view,
    warn_of_unused_link_keys,
    warn_of_unused_site_keys,
)
from linksim.plan.terminals import place_terminals
from linksim.scenario import Scenario
from linksim.scenario.sky import Sky, build_sky

_ABOVE_WEATHER_M = 5_000


@dataclass(frozen=True)
class Site:
    """The cell of one sweep point."""

    geometry: PaperGeometry | RoundGeometry
    reported_geometry: PaperGeometry | RoundGeometry
    """With the satellite where the CSI puts it."""
    terminals: RandomTerminals | ListedTerminals
    array: PlanarArray
    centre: Paths
    """A still terminal at the cell centre."""
    resolution_bins: float
    atmosphere: Atmosphere | None
    facts: dict[str, float | str]
    """What only this geometry can say, such as the satellite's name."""
    is_empty: bool = False
    """Nobody is in the cell, and `terminals` only stands in."""

    @property
    def candidates(self) -> int:
        return len(self.terminals)


def build_site(point: Scenario) -> Site:
    """The site of a scenario without a sweep. It reads the scenario's files."""
    place, wavelength_m = point.geometry, SPEED_OF_LIGHT_MPS / (point.link.carrier_ghz * 1e9)
    sky = build_sky(place, wavelength_m, orbit_age_s(point))
    array = build_array(point.array, wavelength_m)
    placed = place_terminals(point, sky, array)
    terminals, sky = placed.terminals, placed.sky
    warn_of_unused_site_keys(point, len(terminals), placed.on_tracks)
    require_in_view(point, sky.now, terminals)
    centre = sky.now.paths(cell_centre())
    bins = sky.now.resolution_bins(place.cell_half_width_km * 1e3, *array.bins)
    if place.cell_shape == "hexagon" and not array.is_linear:
        bins *= math.sqrt(3) / 2  # its area over the square's
    return Site(
        geometry=sky.now,
        reported_geometry=sky.earlier,
        terminals=terminals,
        array=array,
        centre=centre,
        resolution_bins=bins,
        atmosphere=_atmosphere(point, float(centre.elevation_deg[0]), terminals),
        facts=sky.facts | placed.facts,
        is_empty=placed.is_empty,
    )


def seen_from(point: Scenario, site: Site, sky: Sky) -> Site:
    """The same cell and terminals under a further satellite."""
    now, earlier, first = sky.now, sky.earlier, site.geometry
    assert isinstance(first, RoundGeometry)
    assert isinstance(now, RoundGeometry) and isinstance(earlier, RoundGeometry)
    centre = now.paths(cell_centre())
    return replace(
        site,
        geometry=replace(now, travelled_s=first.travelled_s),
        reported_geometry=replace(earlier, travelled_s=first.travelled_s),
        centre=centre,
        atmosphere=_atmosphere(point, float(centre.elevation_deg[0]), site.terminals),
        facts=sky.facts,
    )


def orbit_age_s(point: Scenario) -> float:
    """How long ago the satellite stood where its CSI puts it."""
    return 0.0 if point.csi.propagate_orbit else point.csi.age_ms / 1e3


def surroundings(point: Scenario) -> Surroundings:
    keys = point.fading
    return Surroundings(keys.k_factor_db, keys.delay_spread_ns, keys.environment)


def link_budget(point: Scenario, site: Site) -> Budget:
    """The budget at the cell centre. It ignores `link.esn0_db` and `link.ebn0_db`."""
    link = point.link
    refuse_contradictions(link)
    warn_of_unused_link_keys(point)
    return Budget(
        tx_power_dbm=tx_power_dbm(point, site.array),
        path_loss_db=free_space_loss_db(site.centre.slant_range_m[0], site.geometry.wavelength_m),
        rx_gain_dbi=link.rx_gain_dbi,
        noise_dbm=noise_dbm(point),
        atmosphere_loss_db=site.atmosphere.loss_db if site.atmosphere else 0.0,
        extra_loss_db=link.extra_loss_db,
    )


def noise_dbm(point: Scenario) -> float:
    """The terminal's noise in the symbol rate."""
    link = point.link
    if link.g_over_t_db_k is not None:
        density_dbm_hz = density_from_g_over_t(link.g_over_t_db_k, link.rx_gain_dbi)
    elif link.noise_figure_db is not None:
        density_dbm_hz = density_from_noise_figure(link.noise_figure_db, link.antenna_temperature_k)
    else:
        density_dbm_hz = link.noise_density_dbm_hz
    return density_dbm_hz + 10 * math.log10(point.clock().symbol_rate_hz)


def site_facts(point: Scenario, site: Site) -> dict[str, float | str]:
    """What `linksim check` and the report say about the cell, mostly about its centre."""
    budget, centre, geometry = link_budget(point, site), site.centre, site.geometry
    facts = {
        **site.facts,
        "slant_range_km": centre.slant_range_m[0] / 1e3,
        "elevation_deg": centre.elevation_deg[0],
        "satellite_doppler_hz": centre.satellite_doppler_hz[0],
        "satellite_doppler_rate_hz_s": centre.satellite_doppler_rate_hz_s[0],
        "resolution_bins": site.resolution_bins,
        "max_doppler_hz": _max_doppler_hz(site, point.geometry.cell_shape),
        **asdict(budget),
        **(asdict(site.atmosphere) | {"atmosphere_model": EDITION} if site.atmosphere else {}),
        "snr_db": budget.snr_db,
        **antenna_facts(point, site.array, geometry.altitude_m, centre.spatial_frequency[0]),
    }
    if isinstance(geometry, RoundGeometry):
        facts["scan_angle_deg"] = geometry.scan_angle_deg(cell_centre())[0]
    return {name: fact if isinstance(fact, str) else float(fact) for name, fact in facts.items()}


def _atmosphere(
    point: Scenario, elevation_deg: float, terminals: RandomTerminals | ListedTerminals
) -> Atmosphere | None:
    link, place = point.link, point.geometry
    if link.atmosphere == "none":
        return None
    if place.latitude_deg is None or place.longitude_deg is None:
        raise InputError(
            'link.atmosphere = "itu" needs a climate. '
            "Set geometry.latitude_deg and geometry.longitude_deg."
        )
    if isinstance(terminals, ListedTerminals) and (
        terminals.listed.altitude_m.max() > _ABOVE_WEATHER_M
    ):
        warnings.warn(
            "link.atmosphere gives every terminal the loss down to the ground, but users.file has "
            "terminals above most weather. Consider link.extra_loss_db instead.",
            InputWarning,
            stacklevel=2,
        )
    return itu_atmosphere(
        place.latitude_deg,
        place.longitude_deg,
        link.carrier_ghz,
        elevation_deg,
        link.exceedance_percent,
        link.dish_diameter_m,
    )


def _max_doppler_hz(site: Site, shape: str) -> float:
    """The largest Doppler that a terminal's own motion can give its line of sight."""
    terminals, geometry = site.terminals, site.geometry
    if isinstance(terminals, ListedTerminals):
        return float(np.abs(geometry.paths(terminals.listed).doppler_hz).max())
    edge = farthest(geometry, terminals.half_width_m, terminals.max_speed_mps, shape)
    lowest_deg = geometry.paths(edge).elevation_deg.min()
    return terminals.max_speed_mps * math.cos(math.radians(lowest_deg)) / geometry.wavelength_m
