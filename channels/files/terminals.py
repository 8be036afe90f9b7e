"""Read a terminals file: positions from the cell centre, or by latitude and longitude."""

import re
from pathlib import Path

import numpy as np

from channels.errors import InputError
from channels.files.columns import Column
from channels.files.delimited import read_table
from channels.files.numerals import is_numeric, split_unit
from channels.files.table import Table
from channels.files.units import ANGLE_DEG, DISTANCE_KM, HEIGHT_M, SPEED_MPS, plain
from channels.geometry.earth import Ground
from channels.geometry.terminals import ListedTerminals, Terminals

KEY = "users.file"
_COLUMNS = {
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


def read_terminals(path: str | Path, ground: Ground | None = None) -> ListedTerminals:
    """The terminals of a CSV file. Latitudes and longitudes need the `ground` of a real place."""
    table = read_table(path, KEY, _COLUMNS)
    x_m, y_m = _positions_m(table, ground)
    _refuse_other_motion(table)
    altitude_m = table.numbers("altitude_m", -500, 100_000, optional=True)
    speed_mps = table.numbers("speed_mps", 0, 10_000, optional=table.blanks("heading_deg"))
    heading_deg = table.numbers("heading_deg", -360, 360, optional=speed_mps == 0)
    _warn_of_gaps(table, "altitude_m", "on the ground")
    _warn_of_gaps(table, "speed_mps", "still")
    table.name_unused(*(("x_km", "y_km") if "latitude_deg" in table else ()))
    terminals = Terminals(x_m, y_m, altitude_m, speed_mps, np.radians(heading_deg))
    return ListedTerminals(terminals, np.array(table.lines))


def _positions_m(table: Table, ground: Ground | None) -> np.ndarray:
    """[2, user]"""
    on_map = "latitude_deg" in table or "longitude_deg" in table
    if not on_map:
        return 1e3 * np.array([table.numbers(name, -10_000, 10_000) for name in ("x_km", "y_km")])
    if any(name in table and table.found[name].unit == "km" for name in ("x_km", "y_km")):
        raise InputError(
            f"{table.source} gives positions twice, in km and in degrees. "
            "Keep x_km and y_km, or latitude_deg and longitude_deg."
        )
    if ground is None:
        raise InputError(
            f"{table.source} gives latitudes and longitudes, which need "
            'geometry.model = "orbit". Set that, or give only x_km and y_km.'
        )
    return ground.offsets_m(
        table.numbers("latitude_deg", -90, 90), table.numbers("longitude_deg", -180, 360)
    )


def _refuse_other_motion(table: Table) -> None:
    """Motion that the model lacks, or in a form that it cannot use, would change the Doppler."""
    for cells in table.others:
        numbers = (split_unit(cell)[0] for cell in cells.rows if is_numeric(cell))
        if not any(re.match(r"[^eE]*[1-9]", number) for number in numbers):
            continue
        if _CLIMB.match(plain(cells.header)):
            raise InputError(
                f"{table.source} has a vertical rate, {cells.header!r}, but terminals move level. "
                "Delete the column to simulate them in level flight."
            )
        if _OTHER_SPEED.match(plain(cells.header)) and "speed_mps" not in table:
            raise InputError(
                f"{table.source} has a column {cells.header!r} but no speed_mps. "
                "Give the speed over the ground as speed_mps, and its direction as heading_deg."
            )


def _warn_of_gaps(table: Table, column: str, taken_as: str) -> None:
    if column in table and len(gaps := np.flatnonzero(table.blanks(column))):
        more = f" and {len(gaps) - 1} more" if len(gaps) > 1 else ""
        table.warn(
            f"has no {table.found[column].header!r} on line {table.lines[gaps[0]]}{more}. "
            f"Such a terminal is taken to be {taken_as}: write 0 if that is meant."
        )
