"""Turn the rows of a terminals file into reports: who, when, where and how fast.

Given its layout, any run of a file's rows can be read on its own.
"""

import re
from dataclasses import dataclass, replace

import numpy as np

from channels.errors import InputError
from channels.files.columns import Column, Vocabulary
from channels.files.coordinates import names_a_hemisphere, with_decimal_degrees
from channels.files.layouts import Layout, with_units
from channels.files.matching import match_sheet
from channels.files.numerals import is_blank, is_numeric, split_unit
from channels.files.report_times import date_order, read_times_s, time_columns
from channels.files.table import Cells, Sheet, Table
from channels.files.units import ANGLE_DEG, DISTANCE_KM, HEIGHT_M, SPEED_MPS, plain

COLUMNS = {
    "x_km": Column(("x", "east"), DISTANCE_KM),
    "y_km": Column(("y", "north"), DISTANCE_KM),
    "latitude_deg": Column(("latitude", "lat"), {**ANGLE_DEG, "N": 1, "S": -1}, "deg"),
    "longitude_deg": Column(
        ("longitude", "lon", "long", "lng"), {**ANGLE_DEG, "E": 1, "W": -1}, "deg"
    ),
    "altitude_m": Column(
        (
            *("altitude", "alt", "height", "z", "geo altitude", "geometric altitude", "alt geom"),
            *("gps altitude", "baro altitude", "barometric altitude", "alt baro"),
        ),
        HEIGHT_M,
        vague_names=("elevation", "elev", "ele", "h"),
        implied_units={"flight level": "FL", "fl": "FL", "flt lvl": "FL"},
    ),
    "speed_mps": Column(
        ("ground speed", "speed over ground", "sog", "gs", "speed", "velocity", "spd", "vel", "v"),
        SPEED_MPS,
        implied_units={"knots": "kt", "kts": "kt", "kt": "kt", "mph": "mph", "km/h": "km/h"},
    ),
    # Where both are given, a craft travels along its track, and only points along its heading.
    "heading_deg": Column(
        (
            *("track", "ground track", "track angle", "trk", "course", "course over ground"),
            *("cog", "heading", "hdg", "bearing", "direction"),
        ),
        ANGLE_DEG,
        "deg",
    ),
}
_CLIMB = re.compile(
    r"vert(ical)?(rate|speed|vel)|climb|descent|(baro|geom?|alt|altitude)rate|v(el|elocity)?(z|up)"
    r"|rateof(climb|descent)|flightpathangle|vrate|(vs|vsi|roc|rocd)(fpm|ftmin|mps|ms)?$"
)
_OTHER_SPEED = re.compile(
    r"(true|indicated)?airspeed|(mach|k?tas|k?ias|k?cas)(number|kts?|knots|mps|ms|kmh)?$"
    r"|(v|vel|velocity)(x|y|e|n|east|north)(kts?|knots|mps|ms|kmh)?$"
)
_VOCABULARY = Vocabulary(COLUMNS)
_ADDRESSES = ("mmsi", "icao24", "hex", "hexident", "icaoaddress", "icao", "modes")
_NAMES = ("vesselname", "shipname", "name", "callsign", "flight", "registration", "tail")
_LABELS = ("id", "vehicleid", "terminalid", "vesselid", "shipid", "aircraftid", "flightid")
_LABELS_TOO = ("vehicle", "terminal", "vessel", "ship", "aircraft", "label", "imo")
_GROUND_FLAGS = ("onground", "isonground", "ground", "gnd")
# ITU-R M.585: 00MIDxxxx is a coast station, and 99MIDxxxx an aid to navigation.
_FIXED_MMSI = re.compile(r"(99)?[2-7]\d{6}")


@dataclass(frozen=True)
class Reports:
    """A report for each row. Arrays are [report], with NaN for what is not available."""

    vehicles: list[str]
    """What tells one vehicle from another; empty if nothing does."""
    has_addresses: bool
    """Whether those are unique by design, as an MMSI is and a name is not."""
    names: list[str]
    time_s: np.ndarray
    time_error: InputError | None
    """Why the times cannot be read, which matters only if a vehicle has several reports."""
    on_map: bool
    position: np.ndarray
    """[2, report]: latitude and longitude in degrees if `on_map`, and otherwise x and y in km."""
    altitude_m: np.ndarray
    speed_mps: np.ndarray
    track_deg: np.ndarray
    climbs: np.ndarray
    is_station: np.ndarray
    """A base station or an aid to navigation."""
    assumed_units: list[str]
    table: Table
    """For messages: the headers, the lines and the columns that were not read."""


def read_reports(sheet: Sheet, layout: Layout | None, id_header: str = "") -> Reports:
    """The reports in some rows of a file. Only a known layout may lack positions or tracks.

    `id_header` names the column that tells vehicles apart, if other rows have decided that.
    """
    vehicles, has_addresses, names, spent = _identities(sheet, layout, id_header)
    time_s, time_error = _times_s(sheet, layout)
    stations = _stations(sheet, vehicles) if layout and layout.ais else [False] * len(vehicles)
    spent = [*spent, *time_columns(sheet)]
    sheet, assumed = with_decimal_degrees(sheet, _VOCABULARY), list[str]()
    sheet, on_ground = _with_ground(sheet)
    if layout:
        sheet, assumed = with_units(sheet, layout, _VOCABULARY)
    table = match_sheet(sheet, _VOCABULARY)
    climbs = [cells for cells in table.others if _CLIMB.match(plain(cells.header))]
    others = [cells for cells in table.others if cells not in climbs + spent]
    table = replace(table, others=[] if layout else others)
    on_map = "latitude_deg" in table or "longitude_deg" in table or bool(layout)
    position = _position(table, on_map, optional=bool(layout))
    _refuse_other_forms(table, on_map)
    altitude_m = _numbers(table, "altitude_m", -500, 100_000, True)
    altitude_m[on_ground & (np.isnan(altitude_m) | bool(layout))] = 0
    no_track = table.blanks("heading_deg")
    speed_mps = _numbers(table, "speed_mps", 0, 10_000, no_track | bool(layout))
    track_deg = _numbers(table, "heading_deg", -360, 360, ~(speed_mps > 0) | bool(layout))
    climbing = np.any([[False] * len(table), *map(_not_zero, climbs)], axis=0)
    return Reports(
        vehicles,
        has_addresses,
        names,
        time_s,
        time_error,
        on_map,
        position,
        altitude_m,
        speed_mps,
        track_deg,
        climbing,
        np.array(stations),
        assumed,
        table,
    )


def _named(sheet: Sheet, *headers: str) -> list[Cells]:
    """The columns that have these headers and hold anything, in this order."""
    columns = [cells for name in headers for cells in sheet.columns if plain(cells.header) == name]
    return [cells for cells in columns if not all(map(is_blank, cells.rows))]


def _first(sheet: Sheet, columns: list[Cells]) -> list[str]:
    """[row] the first of these columns' cells that is not empty."""
    rows = ([cells.rows[row] for cells in columns] for row in range(len(sheet.lines)))
    return [next((cell for cell in row if not is_blank(cell)), "") for row in rows]


def is_read(header: str) -> bool:
    """Whether a column can bear on a report, other than on its time."""
    key = plain(header)
    names = (*_ADDRESSES, *_NAMES, *_LABELS, *_LABELS_TOO, *_GROUND_FLAGS, "typeofmobile")
    of_position = re.match("lat|lon|lng|pos|geom|hemi|ns$|ew$", key)
    return bool(key in names or of_position or _VOCABULARY.read(header))


def identity_columns(sheet: Sheet) -> list[Cells]:
    """The columns that may tell one vehicle from another, best first."""
    labels = _named(sheet, *_LABELS, *_LABELS_TOO)
    # An id that never repeats may number the rows, and not the vehicles.
    repeated = [cells for cells in labels if len(set(cells.rows)) < len(cells.rows)]
    ids = [cells for cells in repeated if plain(cells.header) in _LABELS]
    return _named(sheet, *_ADDRESSES) + ids + _named(sheet, *_NAMES) + repeated + labels


def _identities(
    sheet: Sheet, layout: Layout | None, id_header: str
) -> tuple[list[str], bool, list[str], list[Cells]]:
    """Each row's vehicle, whether that is an address, each row's name, and the columns used."""
    addresses, names = _named(sheet, *_ADDRESSES), _named(sheet, *_NAMES)
    labels = _named(sheet, *_LABELS, *_LABELS_TOO)
    best_first = sorted(identity_columns(sheet), key=lambda cells: cells.header != id_header)
    written = _first(sheet, best_first)
    for row, cell in enumerate(written):
        if re.fullmatch(r"\d[.,]\d{1,7}E\+08", cell) and _named(sheet, "mmsi"):
            raise InputError(
                f"{sheet.where(row)}: a spreadsheet has rounded the MMSI to {cell}. "
                "Use the file as it was downloaded."
            )
    vehicles = [re.sub(r"^'?0*(?=.)|[.,]0+$", "", cell).casefold() for cell in written]
    if one_flight := bool(layout and layout.name == "Flightradar24"):
        latest = next(filter(None, vehicles), "flight")  # the callsign is empty at the gate
        vehicles = [latest := vehicle or latest for vehicle in vehicles]
    shown = _first(sheet, names + addresses + labels)
    return vehicles, bool(addresses) or one_flight, shown, addresses + names + labels


def _times_s(sheet: Sheet, layout: Layout | None) -> tuple[np.ndarray, InputError | None]:
    errors = []
    for cells in time_columns(sheet):
        try:
            order = date_order(cells, bool(layout and layout.day_first))
            return read_times_s(sheet, cells, order), None
        except InputError as error:
            errors.append(error)
        if not (layout and layout.name == "Flightradar24"):  # which gives each time twice
            break
    return np.full(len(sheet.lines), np.nan), errors[0] if errors else None


def _stations(sheet: Sheet, vehicles: list[str]) -> list[bool]:
    if kinds := _named(sheet, "typeofmobile"):
        return [plain(kind) in ("basestation", "aton") for kind in kinds[0].rows]
    has_mmsi = bool(_named(sheet, "mmsi"))
    return [has_mmsi and bool(_FIXED_MMSI.fullmatch(vehicle)) for vehicle in vehicles]


def _with_ground(sheet: Sheet) -> tuple[Sheet, np.ndarray]:
    """The sheet without "ground" as an altitude, and [row] whether it or a flag says so."""
    flags = _named(sheet, *_GROUND_FLAGS)
    yes = ("true", "t", "yes", "y", "1", "1.0", "-1", "wahr", "vrai")
    on_ground = np.array([cell.lower() in yes for cell in _first(sheet, flags)])
    columns = []
    for cells in sheet.columns:
        if (heading := _VOCABULARY.read(cells.header)) and heading.column == "altitude_m":
            said = [cell.lower() in ("ground", "gnd", "grnd", "on ground") for cell in cells.rows]
            on_ground |= said
            rows = ["" if down else cell for down, cell in zip(said, cells.rows, strict=True)]
            cells = replace(cells, rows=rows)
        if cells not in flags:
            columns.append(cells)
    return replace(sheet, columns=columns), on_ground


def _numbers(
    table: Table, column: str, low: float, high: float, optional: bool | np.ndarray
) -> np.ndarray:
    values = table.numbers(column, low, high, optional=optional)
    return np.where(table.blanks(column), np.nan, values)


def _position(table: Table, on_map: bool, optional: bool) -> np.ndarray:
    if not on_map:
        return np.array([table.numbers(name, -10_000, 10_000) for name in ("x_km", "y_km")])
    if any(name in table and table.found[name].unit == "km" for name in ("x_km", "y_km")):
        raise InputError(
            f"{table.source} gives positions twice, in km and in degrees. "
            "Keep x_km and y_km, or latitude_deg and longitude_deg."
        )
    latitude_deg = _numbers(table, "latitude_deg", -90, 90, optional)
    return np.array([latitude_deg, _numbers(table, "longitude_deg", -180, 360, optional)])


def _not_zero(cells: Cells) -> list[bool]:
    return [
        is_numeric(cell) and bool(re.match(r"[^eE]*[1-9]", split_unit(cell)[0]))
        for cell in cells.rows
    ]


def _refuse_other_forms(table: Table, on_map: bool) -> None:
    """Motion or a hemisphere in a form that cannot be used would change the result."""
    for cells in table.others:
        is_speed = _OTHER_SPEED.match(plain(cells.header)) and any(_not_zero(cells))
        if is_speed and "speed_mps" not in table:
            raise InputError(
                f"{table.source} has a column {cells.header!r} but no speed_mps. "
                "Give the speed over the ground as speed_mps, and its direction as heading_deg."
            )
        if on_map and names_a_hemisphere(cells):
            table.warn(
                f"has points of the compass under {cells.header!r}, which is not used. "
                "If they are hemispheres, name it lat_hemisphere or lon_hemisphere."
            )
