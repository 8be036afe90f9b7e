"""Read orbital elements: two-line and three-line TLEs, and OMM as CSV or JSON."""

import json
import re
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path

from sgp4.alpha5 import from_alpha5
from sgp4.io import compute_checksum

from channels.errors import InputError
from channels.files.table import Table
from channels.files.text import read_table, read_text
from channels.geometry.mean_elements import ELEMENT_RANGES, ElementSet, parse_time

KEY = "geometry.elements"
_OMM_FIELDS = ("object_name", "norad_cat_id", "epoch", "ephemeris_type", *ELEMENT_RANGES)
_TLE_START = re.compile(r"([12])\s+[A-Z]?\d{1,5}[A-Z]?\s+\S")
_ANGLE = r"[ \d]{2}\d\.\d{4}"
_TLE_LINES = {
    "1": re.compile(
        r"1 (?P<number>[ \dA-Z][ \d]{3}\d). .{8} (?P<year>\d\d)(?P<day>[ \d]{2}\d\.\d{8}) .{10} "
        r".{8} (?P<drag>[ +-]\d{5})(?P<exponent>[ +-]\d) (?P<ephemeris_type>.) .{4}\d"
    ),
    "2": re.compile(
        rf"2 (?P<number>[ \dA-Z][ \d]{{3}}\d) (?P<inclination>{_ANGLE}) "
        rf"(?P<ra_of_asc_node>{_ANGLE}) (?P<eccentricity>\d{{7}}) (?P<arg_of_pericenter>{_ANGLE}) "
        rf"(?P<mean_anomaly>{_ANGLE}) (?P<mean_motion>[ \d]\d\.\d{{8}}).{{5}}\d"
    ),
}


def read_elements(path: str | Path) -> tuple[ElementSet, ...]:
    """Every element set in a file, whose format is told by its content."""
    text, source = read_text(path, KEY), f"{KEY}: {path}"
    is_omm = re.search(r"(?i)mean[ _-]?(motion|anomaly)", text)
    if re.search(r'(?i)"mean.?(motion|anomaly)\s*"\s*:', text):
        sets = tuple(_from_omm(_json_table(text, source)))
    elif is_omm and not re.search(r"(?i)<(\w+:)?mean_motion|mean_motion\s*=", text):
        sets = tuple(_from_omm(read_table(path, KEY, dict.fromkeys(_OMM_FIELDS, ()))))
    else:
        sets = tuple(_from_tles(text, source))
    if not sets:
        raise InputError(
            f"{source} holds no elements that can be read. Give it TLEs, or OMM as CSV or JSON "
            "(FORMAT=tle, csv or json at CelesTrak)."
        )
    return sets


def _from_omm(table: Table) -> Iterator[ElementSet]:
    numbers = {name: table.numbers(name, *ELEMENT_RANGES[name]) for name in ELEMENT_RANGES}
    names, catalogue, kinds = (
        table.cells.get(column, [""] * len(table))
        for column in ("object_name", "norad_cat_id", "ephemeris_type")
    )
    for row, written in enumerate(table.text("epoch")):
        _require_sgp4(kinds[row], table.where(row))
        try:
            if not re.search(r"\d:\d\d:\d\d", written):
                raise ValueError("a satellite flies 450 km in a minute")
            epoch = parse_time(written)
        except ValueError:
            raise InputError(
                f"{table.where(row)}: EPOCH = {written!r} must be ISO 8601 with its seconds, such "
                "as 2026-03-29T03:44:59.223264. A spreadsheet may have rewritten it: use the file "
                "as it was downloaded."
            ) from None
        number = re.sub(r"[.,]0{1,2}$|\D", "", catalogue[row]).lstrip("0")
        values = {name: float(column[row]) for name, column in numbers.items()}
        yield ElementSet(
            _printable(names[row]) or number or "the satellite", number, epoch, **values
        )


def _json_table(text: str, source: str) -> Table:
    """A JSON list of OMM records, or one record, as the table that its CSV form would give."""
    try:
        records = json.loads(text, object_pairs_hook=_json_record)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source} is not valid JSON: {error}. Download it again.") from None
    records = records if isinstance(records, list) else [records]
    if not all(isinstance(record, dict) and "epoch" in record for record in records):
        raise InputError(f"{source} must be a list of OMM records, each with its EPOCH.")
    cells = {
        name: ["" if one.get(name) is None else str(one[name]).strip() for one in records]
        for name in _OMM_FIELDS
    }
    return Table(source, cells, list(range(1, len(records) + 1)), {}, {"."}, "record")


def _json_record(pairs: list[tuple[str, object]]) -> dict[str, object]:
    known = {name.replace("_", ""): name for name in _OMM_FIELDS}
    record: dict[str, object] = {}
    for key, value in pairs:
        name = known.get(re.sub(r"[\W_]", "", key.lower()))
        if name and str(record.setdefault(name, value)) != str(value):
            raise ValueError(f"a record has two values for {key}")
    return record


def _from_tles(text: str, source: str) -> Iterator[ElementSet]:
    name, first = "", None
    for count, line in enumerate(text.split("\n"), 1):
        line, where = line.strip(), f"{source}, line {count}"
        if not line or line.startswith("#"):
            continue
        start = _TLE_START.match(line) if len(line) > 24 else None  # no name is longer
        kind = start[1] if start else "name"
        if first and kind != "2":
            raise InputError(f"{where} should be line 2 of a TLE. Copy both lines again.")
        if kind == "name":
            name = line.removeprefix("0 ").strip()
        elif kind == "1":
            first = _tle_fields(line, where)
        else:
            second = _tle_fields(line, where)
            if not first or first["number"] != second["number"]:
                raise InputError(f"{where} has no line 1 of its TLE above it. Copy both again.")
            yield _from_tle(name, first | second, where)
            name, first = "", None
    if first:
        raise InputError(f"{source} ends before line 2 of its last TLE. Copy both lines again.")


def _tle_fields(line: str, where: str) -> dict[str, str]:
    """The fields of a line. SGP4's own reader takes a shifted column for another number."""
    match = _TLE_LINES[line[0]].fullmatch(line.upper())
    if len(line) == 69 and line[68] != str(checksum := compute_checksum(line)):
        raise InputError(
            f"{where} has a bad checksum: it ends in {line[68]}, but its digits give {checksum}. "
            "The line is damaged: download the elements again."
        )
    if not match:
        raise InputError(
            f"{where} does not fit the fixed columns of a TLE, 69 with the checksum (it has "
            f"{len(line)} characters). Copy it again, keeping every space."
        )
    return match.groupdict()


def _from_tle(name: str, fields: dict[str, str], where: str) -> ElementSet:
    _require_sgp4(fields["ephemeris_type"], where)
    sign, digits = fields["drag"][0].strip(), fields["drag"][1:]
    fields["bstar"] = f"{sign}0.{digits}e{fields['exponent'].strip()}"
    fields["eccentricity"] = f"0.{fields['eccentricity']}"
    # The checksum counts a space as 0, so read it as one.
    values = {key: float(fields[key].replace(" ", "0")) for key in ELEMENT_RANGES}
    for key, (low, high) in ELEMENT_RANGES.items():
        if not low <= values[key] <= high:
            raise InputError(f"{where}: {key} = {values[key]} must be from {low:g} to {high:g}.")
    year = 1957 + (int(fields["year"]) - 57) % 100
    days = float(fields["day"].replace(" ", "0")) - 1
    number = str(from_alpha5(fields["number"].replace(" ", "0")))
    epoch = datetime(year, 1, 1, tzinfo=UTC) + timedelta(days)
    return ElementSet(_printable(name) or number, number, epoch, **values)


def _printable(name: str) -> str:
    """Names end up on terminals and in reports."""
    return re.sub(r"\x1b\[[\d;]*m|[\x00-\x1f\x7f-\x9f\ud800-\udfff]", "", name)


def _require_sgp4(ephemeris_type: str, where: str) -> None:
    if ephemeris_type == "4":
        raise InputError(f"{where}: these are SGP4-XP elements (type 4). Use SGP4 ones (type 0).")
