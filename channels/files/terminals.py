"""Read a terminals file: positions in km from the cell centre, or by latitude and longitude."""

from pathlib import Path

import numpy as np

from channels.errors import InputError
from channels.files.table import Table
from channels.files.text import read_table
from channels.geometry.earth import Ground
from channels.geometry.terminals import ListedTerminals, Terminals

KEY = "users.file"
# A name without its unit is accepted only where there is one usual unit.
_COLUMNS = {
    "x_km": ("east_km",),
    "y_km": ("north_km",),
    "latitude_deg": ("latitude", "lat", "lat_deg"),
    "longitude_deg": ("longitude", "lon", "lon_deg", "long", "long_deg", "lng"),
    "altitude_m": ("alt_m", "height_m", "z_m"),
    "altitude_km": ("alt_km", "height_km", "z_km"),
    "speed_mps": ("speed (m/s)", "velocity_mps", "velocity (m/s)", "v_mps"),
    "heading_deg": ("heading", "course", "course_deg", "bearing", "bearing_deg", "track_deg"),
}


def read_terminals(path: str | Path, ground: Ground | None = None) -> ListedTerminals:
    """The terminals of a CSV file. Latitudes and longitudes need the `ground` of a real place."""
    table = read_table(path, KEY, _COLUMNS)
    x_m, y_m = _positions_m(table, ground)
    speed_mps = table.numbers("speed_mps", 0, 10_000, default=0)
    heading_deg = table.numbers("heading_deg", -360, 360, default=None if speed_mps.any() else 0)
    if "heading_deg" in table and "speed_mps" not in table:
        raise InputError(f"{table.source} has headings but no column speed_mps. Add it.")
    terminals = Terminals(x_m, y_m, _altitudes_m(table), speed_mps, np.radians(heading_deg))
    return ListedTerminals(terminals, np.array(table.lines))


def _positions_m(table: Table, ground: Ground | None) -> np.ndarray:
    """[2, user]"""
    on_map = "latitude_deg" in table or "longitude_deg" in table
    if not on_map:
        return 1e3 * np.array([table.numbers(name, -10_000, 10_000) for name in ("x_km", "y_km")])
    if "x_km" in table or "y_km" in table:
        raise InputError(
            f"{table.source} gives positions twice, in km and in degrees. "
            "Keep x_km and y_km, or latitude_deg and longitude_deg."
        )
    if ground is None:
        raise InputError(
            f"{table.source} gives latitudes and longitudes, which need "
            'geometry.model = "orbit". Set that, or give x_km and y_km.'
        )
    return ground.offsets_m(
        table.numbers("latitude_deg", -90, 90), table.numbers("longitude_deg", -180, 360)
    )


def _altitudes_m(table: Table) -> np.ndarray:
    if "altitude_km" not in table:
        return table.numbers("altitude_m", -500, 100_000, default=0)
    if "altitude_m" in table:
        raise InputError(f"{table.source} has both altitude_m and altitude_km. Keep one.")
    return 1e3 * table.numbers("altitude_km", -0.5, 100)
