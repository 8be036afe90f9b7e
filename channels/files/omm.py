"""What the fields of an OMM mean (CCSDS 502.0-B-3, section 4), in any of its formats."""

import math
import re
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta

from channels.errors import InputError
from channels.files.columns import Column, Vocabulary
from channels.files.matching import match_columns
from channels.files.numerals import is_blank
from channels.files.omm_syntax import Record
from channels.files.table import Cells, Table, quoted
from channels.files.units import ANGLE_DEG, Units, plain
from channels.geometry.catalogue import catalogue_number, designator, printable
from channels.geometry.mean_elements import ELEMENT_RANGES, ElementSet, parse_time, require_sgp4
from channels.geometry.time_systems import TIME_SYSTEMS, to_utc

_GM_KM3_S2 = 398600.8  # WGS 72, which is built into SGP4
_MAX_FIELDS = 1000
_UNITS: dict[str, Units] = {
    "mean_motion": {"rev/day": 1},
    "eccentricity": {"": 1},
    "inclination": ANGLE_DEG,
    "ra_of_asc_node": ANGLE_DEG,
    "arg_of_pericenter": ANGLE_DEG,
    "mean_anomaly": ANGLE_DEG,
    "bstar": {"1/ER": 1},
    "semi_major_axis": {"km": 1, "m": 1e-3},
    "gm": {"km**3/s**2": 1, "m**3/s**2": 1e-9},
    "bterm": {"m**2/kg": 1},
    "agom": {"m**2/kg": 1},
    "epoch_microseconds": {"µs": 1},
}
# The values under which elements are SGP4's. The first is the standard's.
_REQUIRED = {
    "center_name": ("EARTH",),
    "ref_frame": ("TEME", "TEME of date"),
    "mean_element_theory": ("SGP4", "SGP/SGP4", "SDP4", "SGP4/SDP4", "TLE"),
}
_TEXTS = (
    *("object_name", "object_id", "norad_cat_id", "epoch", "time_system", "ref_frame_epoch"),
    *("ephemeris_type", *_REQUIRED),
)
COLUMNS = {name: Column((name,)) for name in _TEXTS} | {
    name: Column((name,), units, next(iter(units))) for name, units in _UNITS.items()
}
# Fields that cannot move the satellite under SGP4, as `plain` leaves them.
_HARMLESS = re.compile(
    r"ccsdsommvers|comment|classification(type)?|creationdate|originator|messageid"  # header
    r"|elementsetno|revatepoch|meanmotiond?dot.*|mass.*|(solarrad|drag)(area|coeff).*"
    r"|covrefframe|c[xyz](dot)?[xyz](dot)?"  # covariance
    r"|(userdefined)?(semimajoraxis|period|apoapsis|periapsis|apogee|perigee|objecttype|rcssize"
    r"|countrycode|launchdate|site|decaydate|decayed|file|gpid|tleline[012]|ordinal|intldes"
    r"|objectnumber|rms|datasource)"  # what Space-Track and CelesTrak add
)


def records_table(records: Sequence[Record], source: str) -> Table:
    """The table that the messages' CSV form would give."""
    fields: dict[str, tuple[str, list[str]]] = {}
    for row, record in enumerate(records):
        for key, value in record:
            if _HARMLESS.fullmatch(name := plain(key)) and name != "semimajoraxis":
                continue
            if name not in fields:
                if len(fields) == _MAX_FIELDS:
                    raise InputError(f"{source} has over {_MAX_FIELDS} fields. Give an OMM.")
                fields[name] = (key, [""] * len(records))
            cells = fields[name][1]
            if cells[row] not in ("", value):
                raise InputError(f"{source}, record {row + 1} has two values for {key}. Keep one.")
            cells[row] = value
    given = [Cells(key, "", cells) for key, cells in fields.values()]
    numbers = range(1, len(records) + 1)
    return match_columns(source, given, numbers, Vocabulary(COLUMNS), row_name="record")


def read_omm(table: Table) -> Iterator[ElementSet]:
    """The element set of each row."""
    _require_sgp4_fields(table)
    numbers = {name: table.numbers(name, *ELEMENT_RANGES[name]) for name in ELEMENT_RANGES}
    names, launches, catalogue, kinds = (
        table.text(column, optional=True)
        for column in ("object_name", "object_id", "norad_cat_id", "ephemeris_type")
    )
    for row, epoch in enumerate(_epochs(table)):
        values = {name: float(column[row]) for name, column in numbers.items()}
        kind = "" if is_blank(kinds[row]) else re.sub(r"[.,]0+$", "", kinds[row])
        require_sgp4(kind, values["mean_motion"], f"{table.where(row)}: EPHEMERIS_TYPE")
        number = catalogue_number(catalogue[row])
        if not number and re.search(r"\d", catalogue[row]):
            raise InputError(
                f"{table.where(row)}: NORAD_CAT_ID = {catalogue[row][:40]!r} must be a whole "
                "number, or Alpha-5 such as A0123."
            )
        name = printable(names[row]) or number or "the satellite"
        yield ElementSet(name, number, epoch, designator=designator(launches[row]), **values)
    _compare_sizes(table, numbers["mean_motion"].tolist())
    if unknown := [
        one.header for one in table.others if not _HARMLESS.fullmatch(plain(one.header))
    ]:
        table.warn(
            f"has fields that are not used: {quoted(unknown)}. Check that none changes the orbit."
        )


def _given(table: Table, column: str) -> list[tuple[int, str]]:
    cells = table.text(column, optional=True)
    return [(row, cell) for row, cell in enumerate(cells) if not is_blank(cell)]


def _require_sgp4_fields(table: Table) -> None:
    """Any other theory's elements, or another frame's, would put the satellite somewhere else."""

    def refusal(row: int, column: str, reason: str) -> InputError:
        return InputError(
            f"{table.where(row)}: {column.upper()} = {table.text(column)[row][:40]!r}, but "
            f"{reason}. Use SGP4 elements, as CelesTrak and Space-Track serve them."
        )

    for column, allowed in _REQUIRED.items():
        known = set(map(plain, allowed))
        for row, cell in _given(table, column):
            if plain(cell) not in known:
                raise refusal(row, column, f"only {allowed[0]} can be used")
    for column in ("bterm", "agom"):
        for row, _ in _given(table, column):
            if table.number(column, row):
                raise refusal(row, column, "that belongs to SGP4-XP")
    for row, _ in _given(table, "gm"):
        if not math.isclose(table.number("gm", row), _GM_KM3_S2, rel_tol=1e-5):
            raise refusal(row, "gm", f"SGP4 takes the Earth's, {_GM_KM3_S2} km³/s²")
    motions = table.text("mean_motion", optional=True)
    for row, _ in _given(table, "semi_major_axis"):
        if is_blank(motions[row]):
            raise refusal(row, "semi_major_axis", "SGP4 needs MEAN_MOTION in its place")
    for row, _ in _given(table, "ref_frame_epoch"):
        apart = _time(table, "ref_frame_epoch", row) - _time(table, "epoch", row)
        if abs(apart) > timedelta(days=1):
            raise refusal(row, "ref_frame_epoch", "SGP4's frame is that of the elements' own date")


def _epochs(table: Table) -> Iterator[datetime]:
    """[row] in UTC."""
    microseconds = table.numbers("epoch_microseconds", 0, 999_999, optional=True)
    for row, written in enumerate(table.text("time_system", optional=True)):
        system = "UTC" if is_blank(written) else plain(written).upper()
        if system not in TIME_SYSTEMS:
            raise InputError(
                f"{table.where(row)}: TIME_SYSTEM = {written[:40]!r} cannot be converted. "
                f"Give the EPOCH in one of: {', '.join(TIME_SYSTEMS)}."
            )
        epoch = _time(table, "epoch", row)
        yield to_utc(epoch.replace(microsecond=epoch.microsecond or int(microseconds[row])), system)


def _time(table: Table, column: str, row: int) -> datetime:
    written = table.text(column)[row]
    try:
        if column == "epoch" and not re.search(r"\d:\d\d:\d\d", written):
            raise ValueError("a satellite flies 450 km in a minute")
        return parse_time(written)
    except ValueError:
        raise InputError(
            f"{table.where(row)}: {column.upper()} = {written[:60]!r} must be ISO 8601 with its "
            "seconds, such as 2026-03-29T03:44:59.223264 or 2026-088T03:44:59.223264. A "
            "spreadsheet may have rewritten it: use the file as it was downloaded."
        ) from None


def _compare_sizes(table: Table, revolutions_per_day: Sequence[float]) -> None:
    for row, _ in _given(table, "semi_major_axis"):
        axis_km = (_GM_KM3_S2 / (revolutions_per_day[row] * math.tau / 86400) ** 2) ** (1 / 3)
        if not math.isclose(table.number("semi_major_axis", row), axis_km, rel_tol=2e-3):
            table.warn(
                f"has a SEMI_MAJOR_AXIS in {table.row_name} {table.lines[row]} that is not used: "
                f"its MEAN_MOTION gives {axis_km:.0f} km. Correct one of them."
            )
            return
