"""The terminals of one sweep point: drawn at random, listed in a file, or on their tracks."""

import json
import math
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np

from channels.arrays.planar import PlanarArray
from channels.errors import InputError
from channels.files.terminals import Vehicles, read_vehicles, standing
from channels.files.tracks import GAP_S, Tracks, reach_m
from channels.geometry.cells import CellTerminals, in_cell
from channels.geometry.earth import Ground
from channels.geometry.mean_elements import parse_time
from channels.geometry.paper import PaperGeometry
from channels.geometry.round import RoundGeometry
from channels.geometry.terminals import ListedTerminals, RandomTerminals, cell_centre
from linksim.plan.large_files import kept_vehicles
from linksim.scenario import Scenario
from linksim.scenario.sky import Sky, read_once


@dataclass(frozen=True)
class Placed:
    """Terminals, under a sky that flies them on if they are not yet at their places."""

    terminals: RandomTerminals | ListedTerminals
    sky: Sky
    on_tracks: bool = False
    is_empty: bool = False
    """Nobody is in the cell. A terminal at its centre stands in while the link is planned."""

    @property
    def facts(self) -> dict[str, float | str]:
        facts: dict[str, float | str] = {}
        if isinstance(self.terminals, ListedTerminals):
            if self.terminals.layout:
                facts["terminal_file_layout"] = self.terminals.layout
            if self.terminals.names:
                facts["terminal_names"] = json.dumps(self.terminals.names)
        return facts


def place_terminals(point: Scenario, sky: Sky, array: PlanarArray) -> Placed:
    users, place = point.users, point.geometry
    flying = _with_travel(sky, place.time_offset_s) if users.move else sky
    half_width_m = place.cell_half_width_km * 1e3
    if users.file is None:
        scale = users.hotspot_fraction if array.is_linear else math.sqrt(users.hotspot_fraction)
        width_m = half_width_m * scale
        return Placed(
            CellTerminals(users.candidates, width_m, users.max_speed_mps, place.cell_shape), flying
        )
    listed, on_tracks = _listed(point, users.file, sky)
    sky = sky if on_tracks else flying
    if users.within_cell:
        now = listed.listed
        if isinstance(sky.now, RoundGeometry) and sky.now.travelled_s:
            now = sky.now.ground.flown(now, sky.now.travelled_s)
        listed = listed.only(np.flatnonzero(in_cell(now, half_width_m, place.cell_shape)))
    if not len(listed):
        return Placed(
            ListedTerminals(cell_centre(), np.zeros(1, int), (), listed.layout),
            sky,
            on_tracks,
            True,
        )
    return Placed(listed, sky, on_tracks)


def _listed(point: Scenario, file: str, sky: Sky) -> tuple[ListedTerminals, bool]:
    """A file's terminals, and whether they are those of the point's time and not of offset 0."""
    users, place = point.users, point.geometry
    if place.model != "orbit" or not isinstance(sky.now, RoundGeometry):
        return read_once(_standing, file, None, None), False
    ground, now = sky.now.ground, parse_time(str(sky.facts["time"]))
    start = now - timedelta(seconds=place.time_offset_s)
    kept = kept_vehicles(point)
    vehicles = kept or read_once(read_vehicles, file, True)
    if not kept:
        slack_s = GAP_S if users.move or users.within_cell else 0
        covered = any(vehicles.is_series_at(one.timestamp(), slack_s) for one in (start, now))
        if not (covered and (slack_s or place.time_offset_s)):
            return read_once(_standing, file, ground, start), False
    recent_only = bool(kept) or users.within_cell
    _say_how(vehicles, users.move, recent_only)
    reach = reach_m(place.cell_half_width_km * 1e3) if users.within_cell else np.inf
    return Tracks.of(vehicles, ground).at(now.timestamp(), users.move, recent_only, reach), True


def _standing(file: str, ground: Ground | None, time: datetime | None) -> ListedTerminals:
    return standing(read_once(read_vehicles, file, ground is not None), ground, time)


def _say_how(vehicles: Vehicles, move: bool, recent_only: bool) -> None:
    how = "stands at its latest report. To interpolate between reports, set users.move = true."
    if move:
        how = "is between its reports, or flies on from the nearest for up to 10 minutes."
    left_out = " A vehicle with no report within 10 minutes is left out." * recent_only
    vehicles.reports.table.warn(
        f"is a time series. At each time, each vehicle {how}{left_out} Dopplers are those of "
        "level motion, and an altitude or a speed that cannot be found is 0."
    )


def _with_travel(sky: Sky, time_s: float) -> Sky:
    if isinstance(sky.now, PaperGeometry) or isinstance(sky.earlier, PaperGeometry):
        raise InputError(
            'users.move needs a clock, and geometry.model = "paper" has none: its satellite is at '
            'rest. Choose "spherical" or "orbit".'
        )
    now, earlier = (replace(one, travelled_s=time_s) for one in (sky.now, sky.earlier))
    return Sky(now, earlier, sky.facts)
