"""The well-known exports of AIS and ADS-B, whose headers carry no units."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from channels.files.columns import Vocabulary
from channels.files.coordinates import without_mark
from channels.files.numerals import is_blank, split_unit
from channels.files.table import Cells, Sheet
from channels.files.units import plain


@dataclass(frozen=True)
class Layout:
    """A kind of export. Headers are as `plain` leaves them."""

    name: str
    signs: str
    """Headers that it must have, with | between alternatives."""
    units: Mapping[str, str] = field(default_factory=dict)
    ais: bool = False
    day_first: bool = False
    decoders: Mapping[str, Callable[[float], float]] = field(default_factory=dict)
    """For the columns whose numbers are not yet in their unit."""
    may_lack: int = 0
    """How many of its signs may have been deleted."""


_KNOTS = {"sog": "kt", "speedoverground": "kt"}
_HEIGHTS = ("altitude", "alt", "altbaro", "altgeom", "baroaltitude", "geoaltitude")
_AVIATION = dict.fromkeys(_HEIGHTS, "ft") | dict.fromkeys(("gs", "groundspeed", "speed"), "kt")
_OPENSKY = {"velocity": "m/s", "baroaltitude": "m", "geoaltitude": "m"}
# NOAA's older files store the upper half of each field's range as negative numbers.
_NOAA = {"sog": lambda v: v + 102.4 * (v < 0), "cog": lambda v: v + 409.6 * (v < 0)}
_ENCODED = Layout(
    "AISHub in AIS encoding (1/10000 minute, tenths of a knot and of a degree)",
    "mmsi tstamp|time navstat",
    _KNOTS,
    ais=True,
    decoders=dict.fromkeys(("latitude", "longitude"), lambda v: v / 600_000)
    | dict.fromkeys(("sog", "cog"), lambda v: v / 10),
)
LAYOUTS = (
    Layout("Danish Maritime Authority AIS", "mmsi typeofmobile", _KNOTS, ais=True, day_first=True),
    Layout("NOAA MarineCadastre AIS", "mmsi basedatetime", _KNOTS, ais=True, decoders=_NOAA),
    Layout("AISHub", "mmsi tstamp", _KNOTS, ais=True),
    Layout("AIS", "mmsi", _KNOTS, ais=True),
    Layout("AIS", "sog|sogkt|sogkn|sogkts|sogknots cog", _KNOTS, ais=True),
    Layout("the traffic library's ADS-B", "icao24 groundspeed", _AVIATION),
    Layout("OpenSky state vectors", "icao24 velocity|baroaltitude", _OPENSKY),
    Layout("readsb or dump1090", "hex|hexident|altbaro gs|groundspeed|altbaro|altgeom", _AVIATION),
    Layout("readsb or dump1090", "hex flight|seen|seenpos|squawk|vertrate", _AVIATION),
    Layout("OpenSky state vectors", "velocity baroaltitude vertrate|onground", _OPENSKY),
    Layout(
        "Flightradar24",
        "timestamp|utc callsign position altitude speed direction",
        _AVIATION,
        may_lack=1,
    ),
)


def layout_named(name: str) -> Layout | None:
    """Layouts that share a name differ only in their signs."""
    return next((layout for layout in (_ENCODED, *LAYOUTS) if layout.name == name), None)


def recognise(sheet: Sheet) -> Layout | None:
    """The layout of a file, from its headers and its first rows."""
    columns = {plain(cells.header): cells for cells in sheet.columns}

    def fits(layout: Layout) -> bool:
        signs = [sign.split("|") for sign in layout.signs.split()]
        lacking = sum(not columns.keys() & sign for sign in signs)
        # With a column of another name in its place, the file is the user's own.
        foreign = columns.keys() - {header for sign in signs for header in sign}
        return lacking <= (0 if foreign else layout.may_lack)

    if not any(re.match("lat|position$|geometry$", header) for header in columns):
        return None
    if fits(_ENCODED) and "latitude" in columns:
        cells = [cell for cell in columns["latitude"].rows if not is_blank(cell)]
        if all(re.fullmatch(r"-?\d+(\.0)?", c) for c in cells) and any(len(c) > 5 for c in cells):
            return _ENCODED
    return next(filter(fits, LAYOUTS), None)


def with_units(sheet: Sheet, layout: Layout, vocabulary: Vocabulary) -> tuple[Sheet, list[str]]:
    """The sheet with the layout's units and without its codes, and the units that were assumed."""
    columns, assumed = [], []
    for cells in sheet.columns:
        key, heading = plain(cells.header), vocabulary.read(cells.header)
        if decode := layout.decoders.get(key):
            cells = replace(cells, rows=[_decoded(cell, decode) for cell in cells.rows])
        if heading and not heading.unit and is_blank(cells.unit):
            if key in layout.units:
                cells = replace(cells, unit=layout.units[key])
                assumed.append(f"{cells.header} in {cells.unit}")
            elif heading.column == "heading_deg":  # with a unit, it fills the gaps of the course
                cells = replace(cells, unit="deg")
        if cells.unit == "ft" and sheet.comma_likely:
            # A quoted position keeps its decimal points, though 35.000 is then 35 000 ft.
            rows = [re.sub(r"^([1-9]\d?)\.(\d{3})$", r"\1\2", cell) for cell in cells.rows]
            cells = replace(cells, rows=rows)
        if heading and layout.ais:
            cells = _without_codes(cells, heading.column, heading.name, heading.unit or cells.unit)
        columns.append(cells)
    return replace(sheet, columns=columns), assumed


def _number(cell: str) -> float | None:
    try:
        return float(split_unit(cell)[0].replace(",", "."))
    except ValueError:
        return None


def _decoded(cell: str, decode: Callable[[float], float]) -> str:
    value = None if is_blank(cell) else _number(cell)
    if value is None or not abs(value) < 1e12 or decode(value) == value:
        return cell
    return without_mark(round(decode(value), 9))


def _without_codes(cells: Cells, column: str, name: str, unit: str) -> Cells:
    """Empty the cells that mean "not available" (ITU-R M.1371; AISHub writes 102.4)."""
    codes = {
        "latitude_deg": (91,),
        "longitude_deg": (181,),
        "speed_mps": (102.3, 102.4) if unit == "kt" else (),
        "heading_deg": (511,) if name in ("heading", "hdg") else (360, 511),
    }.get(column, ())

    def is_code(cell: str) -> bool:
        value = _number(cell)
        return value is not None and round(value, 3) in codes

    return replace(cells, rows=["" if is_code(cell) else cell for cell in cells.rows])
