"""Read a terminals file, and make one terminal of each vehicle in it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from channels.errors import InputError
from channels.files.archives import unpacked
from channels.files.columns import Column, Vocabulary
from channels.files.coordinates import POSITION_NAMES
from channels.files.delimited import read_sheet
from channels.files.feeds import read_feed
from channels.files.layouts import Layout, recognise
from channels.files.reports import COLUMNS, Reports, read_reports
from channels.files.table import Sheet, Table, quoted
from channels.files.text import MAX_BYTES, decode_bytes
from channels.geometry.earth import Ground
from channels.geometry.mean_elements import format_time
from channels.geometry.terminals import ListedTerminals, Terminals

KEY = "users.file"
HEADERS = Vocabulary(COLUMNS | {"position": Column(POSITION_NAMES)})


@dataclass(frozen=True)
class Vehicles:
    """A file's reports, by vehicle."""

    reports: Reports
    rows: list[list[int]]
    """Those of each vehicle that have a position, with the vehicles in the file's order."""
    layout: str
    """The well-known layout that the file was taken to have, with the units assumed."""

    def is_series_at(self, time_s: float, slack_s: float) -> bool:
        """Whether a vehicle has several times, and the file covers this one."""
        times_s = self.reports.time_s
        known = np.isfinite(times_s)
        if not any(len({times_s[row] for row in own if known[row]}) > 1 for own in self.rows):
            return False
        return bool(times_s[known].min() - slack_s <= time_s <= times_s[known].max() + slack_s)

    def places_m(self, rows: np.ndarray, ground: Ground | None) -> np.ndarray:
        """[2, row]: x and y."""
        position = self.reports.position[:, rows]
        return ground.offsets_m(*position) if ground and self.reports.on_map else 1e3 * position

    def name(self, own: Sequence[int]) -> str:
        """Many of a vehicle's reports carry only its address, so any other name comes first."""
        names = filter(None, (self.reports.names[row] for row in reversed(own)))
        address = self.reports.vehicles[own[0]]
        return min(names, key=lambda name: name.casefold().lstrip("0") == address, default="")


def read_terminals(
    path: str | Path, ground: Ground | None = None, time: datetime | None = None
) -> ListedTerminals:
    """The terminals of a CSV file, for a `Downlink`. They are the same in every drop.

    Latitudes and longitudes need the `ground` of a real place, which an `orbit_geometry` has.

    A vehicle with several reports stands at its latest one at or before `time` (UTC if it has no
    zone), or at its latest of all if the file does not cover that time.

    >>> import channels, pandas as pd
    >>> columns = {"name": ["ferry", "jet"], "x_km": [10, -60], "y_km": [-20, 3]}
    >>> pd.DataFrame(columns).to_csv("terminals.csv", index=False)
    >>> channels.read_terminals("terminals.csv").names
    ('ferry', 'jet')
    """
    return standing(read_vehicles(path, ground is not None), ground, time)


def read_vehicles(path: str | Path, on_earth: bool) -> Vehicles:
    """Read a whole file. Only a cell `on_earth` can take latitudes and longitudes."""
    with unpacked(path, KEY) as (content, _):
        data = content.read(MAX_BYTES + 1)
    source, text = f"{KEY}: {path}", decode_bytes(data, path, KEY)[0]
    sheet = read_feed(text, source) or read_sheet(text, source, HEADERS)
    return vehicles_of(sheet, recognise(sheet), on_earth)


def vehicles_of(
    sheet: Sheet, layout: Layout | None, on_earth: bool, id_header: str = ""
) -> Vehicles:
    source, reports = sheet.source, read_reports(sheet, layout, id_header)
    table, assumed = reports.table, ""
    if reports.on_map and not on_earth:
        raise InputError(
            f"{source} gives latitudes and longitudes, which need "
            'geometry.model = "orbit". Set that, or give only x_km and y_km.'
        )
    if layout:
        assumed = ", ".join((layout.name, *reports.assumed_units))
        used = quoted([cells.header for cells in table.found.values()])
        table.warn(f"is read as {assumed}. Places and motion come from {used}.")
    table.name_unused(*(("x_km", "y_km") if reports.on_map else ()))
    return Vehicles(reports, _vehicles(reports), assumed)


def standing(vehicles: Vehicles, ground: Ground | None, time: datetime | None) -> ListedTerminals:
    """Each vehicle at the one report that `read_terminals` describes."""
    reports, layout = vehicles.reports, vehicles.layout
    rows = _pick(reports, vehicles.rows, time and time.replace(tzinfo=time.tzinfo or UTC))
    x_m, y_m = vehicles.places_m(rows, ground)
    terminals = Terminals(x_m, y_m, *_motion(reports, rows, bool(layout)))
    names = tuple(map(vehicles.name, vehicles.rows))
    return ListedTerminals(
        terminals, np.array(reports.table.lines)[rows], names * any(names), layout
    )


def _vehicles(reports: Reports) -> list[list[int]]:
    """The rows of each vehicle that have a position, with the vehicles in the file's order."""
    table, placed = reports.table, ~np.isnan(reports.position).any(axis=0)
    groups: dict[str | int, list[int]] = {}
    for row in np.flatnonzero(~reports.is_station).tolist():
        groups.setdefault(reports.vehicles[row] or row, []).append(row)
    stations = np.flatnonzero(reports.is_station)
    _warn(table, stations, "a base station or an aid to navigation", "Those are left out.")
    lost = [own[0] for own in groups.values() if not placed[own].any()]
    _warn(table, lost, "a vehicle with no position", "Those are left out.")
    vehicles, namesakes = [], []
    for own in ([row for row in group if placed[row]] for group in groups.values()):
        if len(own) > 1 and reports.time_error:
            raise reports.time_error
        if len(own) > 1 and not reports.has_addresses and len(np.unique(reports.time_s[own])) < 2:
            namesakes += own[1:]
            vehicles += [[row] for row in own]
        elif own:
            vehicles.append(own)
    _warn(table, namesakes, "a repeated name without another time", "Each row is a terminal.")
    if not vehicles:
        raise InputError(f"{table.source} has no vehicle with a position. Add at least one.")
    if not any(reports.vehicles) and len(np.unique(reports.time_s)) > 1:
        table.warn("has times but no names, so each row is a terminal. For tracks, add names.")
    return sorted(vehicles)


def _pick(reports: Reports, vehicles: list[list[int]], time: datetime | None) -> np.ndarray:
    """[vehicle] the row that it stands at."""
    times_s = np.nan_to_num(reports.time_s, nan=-np.inf)
    known_s = reports.time_s[np.isfinite(reports.time_s)]
    now_s = time.timestamp() if time else np.inf
    covered = len(known_s) > 0 and known_s.min() <= now_s <= known_s.max()
    moves = np.isfinite(reports.speed_mps)
    rows = []
    for own in vehicles:
        ordered = sorted(own, key=lambda row: (times_s[row], moves[row]))
        past = [row for row in ordered if not covered or times_s[row] <= now_s]
        rows.append(past[-1] if past else ordered[0])
    table, count = reports.table, sum(map(len, vehicles))
    if count == len(vehicles):
        if time and len(known_s) and np.abs(known_s - now_s).max() > 600:
            table.warn(f"has reports over 10 minutes from {format_time(time)}. They are used.")
        return np.array(rows)
    which = "its latest report" if len(known_s) else "its last row, since the file has no times"
    if time and covered:
        age_s = np.abs(np.nan_to_num(reports.time_s[rows] - now_s)).max()
        which += f" at or before {format_time(time)}, up to {age_s:.0f} s away"
        later = [row for row in rows if times_s[row] > now_s]
        _warn(table, later, "a vehicle that first reports later", "It stands at that report.")
    elif time and len(known_s):
        which += f", since the file does not cover {format_time(time)}"
    plural = "s" * (len(rows) > 1)
    table.warn(f"has {count} reports of {len(rows)} vehicle{plural}. Each stands at {which}.")
    return np.array(rows)


def _motion(reports: Reports, rows: np.ndarray, known_layout: bool) -> list[np.ndarray]:
    """[vehicle] altitude, speed and heading in radians, with 0 for what is not available."""
    table = reports.table
    altitude_m, speed_mps = reports.altitude_m[rows], reports.speed_mps[rows]
    track_deg = reports.track_deg[rows]
    for column, values, taken_as in (
        ("altitude_m", altitude_m, "on the ground"),
        ("speed_mps", speed_mps, "still"),
    ):
        expected = known_layout and (column in table.found or column == "speed_mps")
        if column in table or expected:
            header = table.found[column].header if column in table.found else column
            advice = f"Such a terminal is taken to be {taken_as}: write 0 if that is meant."
            _warn(table, rows[np.isnan(values)], f"no {header!r}", advice)
    adrift = (speed_mps > 0) & np.isnan(track_deg)
    _warn(table, rows[adrift], "a speed but no direction", "Such a terminal is taken to be still.")
    _warn(
        table, rows[reports.climbs[rows]], "a vertical rate", "Terminals move level all the same."
    )
    speed_mps[adrift] = 0
    return [np.nan_to_num(one) for one in (altitude_m, speed_mps, np.radians(track_deg))]


def _warn(table: Table, rows: Sequence[int] | np.ndarray, what: str, outcome: str) -> None:
    if len(rows):
        more = f" and {len(rows) - 1} more" if len(rows) > 1 else ""
        table.warn(f"has {what} on {table.row_name} {table.lines[rows[0]]}{more}. {outcome}")
