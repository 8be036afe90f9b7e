"""Refuse a site that cannot work, and warn of its keys that have no effect."""

import numpy as np

from channels.downlink import Downlink
from channels.errors import InputError
from channels.geometry.cells import CellTerminals, outline, shifted
from channels.geometry.paper import PaperGeometry
from channels.geometry.round import RoundGeometry
from channels.geometry.terminals import (
    ListedTerminals,
    RandomTerminals,
    Terminals,
    in_flight,
)
from linksim.scenario import Scenario
from linksim.scenario.idle import changed, warn_unused
from linksim.scenario.place import LinkKeys

_ORBIT_KEYS = ("elements", "satellite", "time")
_BUDGET_KEYS = (
    *(
        "tx_power_dbm",
        "eirp_dbw",
        "eirp_density_dbw_mhz",
        "extra_loss_db",
        "atmosphere",
    ),
    *("noise_density_dbm_hz", "g_over_t_db_k", "noise_figure_db"),
)
_UNUSED_BY_MODEL = {
    "paper": ("pointing", "track_deg", "time_offset_s", "min_elevation_deg", *_ORBIT_KEYS),
    "spherical": _ORBIT_KEYS,
    "orbit": ("altitude_km", "elevation_deg", "track_deg"),
}


def farthest(
    geometry: PaperGeometry | RoundGeometry, half_width_m: float, max_speed_mps: float, shape: str
) -> Terminals:
    """Terminals that bound those of a cell, also after they have flown on."""
    edge = outline(half_width_m, shape)
    moved = isinstance(geometry, RoundGeometry) and geometry.travelled_s
    return in_flight(edge, max_speed_mps) if moved else edge


def bounding_terminals(cell: Downlink) -> Terminals:
    """A cell's listed terminals, or those that bound its random ones."""
    if isinstance(terminals := cell.terminals, ListedTerminals):
        return terminals.listed
    assert isinstance(terminals, CellTerminals)
    edge = farthest(cell.geometry, terminals.half_width_m, terminals.max_speed_mps, terminals.shape)
    return shifted(edge, terminals.centre_m)


def bounding_directions(cell: Downlink) -> np.ndarray:
    """[direction, 2]: their spatial frequencies and, if they are listed, the cell centre's."""
    directions = cell.geometry.paths(bounding_terminals(cell)).spatial_frequency
    if isinstance(cell.terminals, ListedTerminals):
        return np.vstack([directions, cell.centre.spatial_frequency])
    return directions


def require_in_view(
    point: Scenario,
    geometry: PaperGeometry | RoundGeometry,
    terminals: RandomTerminals | ListedTerminals,
) -> None:
    """Every terminal that a drop can hold must be above its horizon and in front of the array."""
    offset_s = point.geometry.time_offset_s
    when = f" at geometry.time_offset_s = {offset_s:g}" * bool(offset_s)
    when += ", after users.move" * bool(offset_s and point.users.move)
    higher = " For a whole pass, raise geometry.min_elevation_deg." * bool(offset_s)
    if isinstance(terminals, ListedTerminals):
        for hidden, problem in hidden_terminals(geometry, terminals.listed):
            raise InputError(
                f"users.file: {point.users.file}, line {terminals.lines[hidden][0]}: this terminal "
                f"{problem}{when} (as would {hidden.sum() - 1} more). Check its position against "
                f"the cell centre, or choose a higher elevation.{higher}"
                + " To keep only those in the cell, set users.within_cell = true."
                * (not point.users.within_cell)
            )
        return
    for _, problem in hidden_terminals(
        geometry,
        farthest(
            geometry, terminals.half_width_m, terminals.max_speed_mps, point.geometry.cell_shape
        ),
    ):
        fits, fails = 0.0, 1.0
        for _ in range(20):
            share = (fits + fails) / 2
            too_wide = hidden_terminals(
                geometry,
                farthest(
                    geometry,
                    share * terminals.half_width_m,
                    terminals.max_speed_mps,
                    point.geometry.cell_shape,
                ),
            )
            fits, fails = (fits, share) if too_wide else (share, fails)
        asked_km = point.geometry.cell_half_width_km
        raise InputError(
            f"geometry.cell_half_width_km = {asked_km:g}: the edge of the cell {problem}{when}. "
            f"Use at most {np.floor(10 * fits * asked_km) / 10:g}, or a time or elevation at "
            f"which the satellite stands higher.{higher}"
        )


def refuse_contradictions(link: LinkKeys) -> None:
    """Two keys must not set the same quantity."""
    rivals = {
        "SNR": ("esn0_db", "ebn0_db"),
        "power": ("tx_power_dbm", "eirp_dbw", "eirp_density_dbw_mhz"),
        "noise": ("g_over_t_db_k", "noise_figure_db", "noise_density_dbm_hz"),
    }
    for quantity, names in rivals.items():
        if len(given := changed(link, *names)) > 1:
            raise InputError(
                f"link.{given[0]} and link.{given[1]} both set the {quantity}. Keep one."
            )


def warn_of_unused_site_keys(point: Scenario, candidates: int, on_tracks: bool) -> None:
    """Warn of geometry, terminal and atmosphere keys that other keys leave without effect."""
    place, users, link = point.geometry, point.users, point.link
    unused: tuple[str, ...] = _UNUSED_BY_MODEL[place.model]
    if place.model != "orbit" and link.atmosphere == "none":
        unused += ("latitude_deg", "longitude_deg")
    warn_unused(place, f'with geometry.model = "{place.model}"', *unused)
    if "time_offset_s" not in place.model_fields_set:
        when = "without geometry.time_offset_s"
        if not on_tracks:
            warn_unused(users, when, "move")
        if place.model == "spherical":
            warn_unused(place, when, "min_elevation_deg")
    if link.atmosphere == "none":
        dish = () if point.satellites.interfere else ("dish_diameter_m",)
        warn_unused(link, "without link.atmosphere", "exceedance_percent", *dish)
    if users.file is None:
        warn_unused(users, "without users.file", "within_cell")
    else:
        count = ("candidates",) if users.candidates != candidates else ()
        speed = () if point.neighbours.rings or point.satellites.interfere else ("max_speed_mps",)
        warn_unused(users, "with users.file", *speed, "hotspot_fraction", *count)


def warn_of_unused_link_keys(point: Scenario) -> None:
    """Warn of gain and noise keys that other keys leave without effect."""
    # The side lobes that an interfering satellite meets are measured against the terminal's gain.
    link, gain = point.link, () if point.satellites.interfere else ("rx_gain_dbi",)
    for key in changed(link, "esn0_db", "ebn0_db"):
        warn_unused(link, f"with link.{key}, which replaces the budget", *_BUDGET_KEYS, *gain)
    if link.ebn0_db is None:
        warn_unused(link, "without link.ebn0_db", "ebn0_counts_overhead")
    if link.noise_figure_db is None:
        warn_unused(link, "without link.noise_figure_db", "antenna_temperature_k")
    if link.g_over_t_db_k is not None:
        warn_unused(link, "on the SNR with link.g_over_t_db_k", *gain)


def hidden_terminals(
    geometry: PaperGeometry | RoundGeometry, terminals: Terminals
) -> list[tuple[np.ndarray, str]]:
    """A [user] mask for each way in which some terminals are out of view."""
    if isinstance(geometry, PaperGeometry):
        tests = [(terminals.altitude_m >= geometry.altitude_m, "would be above the satellite")]
    else:
        tests = [
            (
                ~(geometry.paths(terminals).elevation_deg > 0),
                "would have the satellite below its horizon",
            ),
            (geometry.scan_angle_deg(terminals) >= 90, "would be behind the array"),
        ]
    return [(mask, problem) for mask, problem in tests if mask.any()]
