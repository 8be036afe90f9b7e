"""A sweep point's further satellites: where they stand, and what they cannot be combined with."""

import warnings
from dataclasses import replace

import numpy as np

from channels.base import ChannelModel
from channels.errors import InputError, InputWarning
from channels.geometric import GeometricModel
from channels.geometry.cells import CellTerminals
from channels.geometry.terminals import ListedTerminals
from channels.satellites.dish import Dish
from channels.satellites.model import SatellitesModel
from linksim.plan.antenna import require_covered
from linksim.plan.site import Site, orbit_age_s, seen_from
from linksim.plan.site_checks import bounding_directions, bounding_terminals, hidden_terminals
from linksim.satellites.alignment import AlignmentErrors
from linksim.satellites.base import Satellites, needs_linear_precoder
from linksim.scenario import Scenario
from linksim.scenario.idle import changed, warn_unused
from linksim.scenario.satellites import MOST_SATELLITES
from linksim.scenario.sky import further_skies, placed_sky
from linksim.schemes.precoders.assigned_phases import assigned
from linksim.schemes.schedulers.builtin import saug
from linksim.schemes.scheme import Scheme

_ERROR_KEYS = ("phase_error_deg", "timing_error_ns")
_OFDM_UNPREDICTED = (
    "none: under satellites.timing_error_ns each subcarrier has its own SINR, and the prediction "
    'has one for the band; "auto" settings are chosen without that error'
)


def further_sites(point: Scenario, site: Site) -> tuple[Site, ...]:
    keys, place = point.satellites, point.geometry
    if not keys.are_several:
        return ()
    given = changed(keys, "azimuth_deg", "elevation_deg")
    if given and place.model != "spherical":
        instead = "use satellites.count" if place.model == "orbit" else "leave it out"
        raise InputError(
            f'satellites.{given[0]} needs geometry.model = "spherical". Set that, or {instead}.'
        )
    if keys.count > 1 and place.model != "orbit":
        raise InputError(
            'satellites.count picks from geometry.elements, and needs geometry.model = "orbit". '
            'In "spherical", list the further satellites in satellites.azimuth_deg.'
        )
    common = place, site.geometry.wavelength_m, orbit_age_s(point)
    skies = further_skies(*common, keys.count)
    skies += [placed_sky(*common, *angles) for angles in _azimuths_and_elevations(point)]
    return tuple(seen_from(point, site, sky) for sky in skies)


def _azimuths_and_elevations(point: Scenario) -> list[tuple[float, float]]:
    azimuths = point.satellites.azimuths_deg
    elevations = point.satellites.elevations_deg or [point.geometry.elevation_deg] * len(azimuths)
    if len(azimuths) != len(elevations):
        raise InputError(
            f"satellites.azimuth_deg lists {len(azimuths)} and satellites.elevation_deg lists "
            f"{len(elevations)}. Give each further satellite one of each."
        )
    if len(azimuths) >= MOST_SATELLITES:
        raise InputError(
            f"satellites.azimuth_deg lists {len(azimuths)}. Keep at most {MOST_SATELLITES - 1}."
        )
    for elevation_deg in elevations:
        if not 0 < elevation_deg <= 90:
            where = "under the horizon" if elevation_deg <= 0 else "past the zenith"
            raise InputError(
                f"satellites.elevation_deg = {elevation_deg:g} puts a satellite {where} at "
                "geometry.time_offset_s = 0. Use more than 0 and at most 90."
            )
    places = list(zip(azimuths, elevations, strict=True))
    if len(places) > 1 and places[0] == (0, point.geometry.elevation_deg):
        warnings.warn(
            f"satellites.azimuth_deg lists only the further satellites, so there are "
            f"{len(places) + 1} in all, and two of them in one place. If its first entry was meant "
            "for the first satellite, leave it out.",
            InputWarning,
            stacklevel=2,
        )
    return places


def with_further_satellites(
    point: Scenario, first: GeometricModel, site: Site, further: tuple[Site, ...]
) -> GeometricModel:
    """Our cell's model, with the channels from the `further` satellites to the same terminals."""
    if not further:
        return first
    models = []
    for number, seen in enumerate(further, 1):
        gain = _centre_amplitude(seen) / _centre_amplitude(site)
        downlink = replace(
            first.downlink, geometry=seen.geometry, satellite=number, centre_gain=gain
        )
        models.append(GeometricModel(downlink, replace(first.csi, geometry=seen.reported_geometry)))
        _require_in_view(point, models[-1], "a terminal of the cell")
    dish = None
    if point.satellites.interfere:
        dish = Dish(point.link.dish_diameter_m / site.geometry.wavelength_m, point.link.rx_gain_dbi)
    return SatellitesModel(first.downlink, first.csi, first.place, tuple(models), dish)


def _centre_amplitude(site: Site) -> float:
    """Up to a factor that all the satellites share."""
    element = site.array.element_amplitude(site.centre.spatial_frequency)[0]
    loss_db = site.atmosphere.loss_db if site.atmosphere else 0.0
    return float(element / site.centre.slant_range_m[0] * 10 ** (-loss_db / 20))


def _require_in_view(point: Scenario, model: GeometricModel, whom: str) -> None:
    cell, keys = model.downlink, point.satellites
    key = f"satellites.count = {keys.count}" if keys.count > 1 else "satellites.elevation_deg"
    lowest = "geometry.min_elevation_deg" if keys.count > 1 else "satellites.elevation_deg"
    for _, problem in hidden_terminals(cell.geometry, bounding_terminals(cell)):
        raise InputError(
            f"{key}: at geometry.time_offset_s = {point.geometry.time_offset_s:g}, further "
            f"satellite {cell.satellite} stands {cell.centre.elevation_deg[0]:.1f}° high, and "
            f"{whom} {problem}. Raise {lowest}, or lower geometry.cell_half_width_km."
        )
    if cell.array.pattern.may_have_gaps:
        directions = np.vstack([bounding_directions(cell), cell.centre.spatial_frequency])
        require_covered(cell.array, directions, f"{whom}, from further satellite {cell.satellite}")


def build_satellites(point: Scenario, cells: tuple[ChannelModel, ...]) -> Satellites:
    keys, ours = point.satellites, cells[0]
    if not isinstance(ours, SatellitesModel):
        return Satellites()
    from linksim.satellites.modes import Coherent, Interfering, Stacked

    if keys.interfere:
        return Interfering(ours.further, _own_cells(point, ours, cells))
    errors = AlignmentErrors(keys.phase_error_deg, keys.timing_error_ns * 1e-9)
    unpredicted = _OFDM_UNPREDICTED if point.is_ofdm and errors.timing_s else ""
    return (Coherent if keys.mode == "coherent" else Stacked)(ours.further, errors, unpredicted)


def _own_cells(
    point: Scenario, ours: SatellitesModel, cells: tuple[ChannelModel, ...]
) -> tuple[GeometricModel, ...]:
    """Each interfering satellite covers the same cells, and draws its terminals at random."""
    place, own = point.geometry, list[GeometricModel]()
    for model in ours.further:
        for cell in cells:
            assert isinstance(cell, GeometricModel)
            if isinstance(terminals := cell.downlink.terminals, ListedTerminals):
                area = place.cell_half_width_km * 1e3, point.users.max_speed_mps, place.cell_shape
                terminals = CellTerminals(len(terminals), *area)
            downlink = replace(model.downlink, terminals=terminals, cell=len(cells) + len(own))
            own.append(GeometricModel(downlink, model.csi, cell.place))
            _require_in_view(point, own[-1], "a terminal of its own")
    return tuple(own)


def refuse_with_satellites(point: Scenario, scheme: Scheme) -> None:
    """Refuse what has no meaning with several satellites, and warn of their idle keys."""
    keys, precoder = point.satellites, scheme.precoder
    if not keys.are_several:
        when = "without satellites.azimuth_deg or satellites.count"
        warn_unused(keys, when, "mode", *_ERROR_KEYS)
        return
    if not point.is_ofdm and point.waveform.samples_per_symbol < 2:
        raise InputError(
            "Further satellites' symbols arrive between ours, which one sample per symbol cannot "
            "show. Raise waveform.samples_per_symbol to 2 or more."
        )
    mode = f'satellites.mode = "{keys.mode}"'
    if keys.interfere:
        warn_unused(keys, f"with {mode}", *_ERROR_KEYS)
        return
    if precoder.modulo or precoder.design is assigned:
        raise needs_linear_precoder(keys.mode, scheme.name)
    if point.neighbours.rings:
        raise InputError(
            f"{mode} serves one cell, and cannot have neighbours.rings. Set that to 0, or use "
            '"interfering".'
        )
    if point.run.capacity:
        raise InputError(
            f"run.capacity is one satellite's, and no bound under {mode}. Turn it off."
        )
    if keys.mode == "stacked" and (scheme.scheduler is saug or "centre" in precoder.keywords):
        raise InputError(
            f"{scheme.name} works with directions from one array, and {mode} has several. Take "
            'that scheme out, or use "coherent".'
        )
