"""Read two-line and three-line element sets."""

import re
import warnings
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta

from sgp4.io import compute_checksum

from channels.errors import InputError, InputWarning
from channels.geometry.catalogue import catalogue_number, designator, printable
from channels.geometry.mean_elements import ELEMENT_RANGES, ElementSet, require_sgp4

_START = re.compile(r"([12])\s+[A-Za-z]?\d{1,5}[A-Za-z]?\s+\S")
_COMMENT = ("#", "//", "%", ";", "COMMENT ")
_NUMBER = r"(?P<number>[A-HJ-NP-Z]\d{4}|[ \d]{4}\d)"
_ANGLE = r"[ \d]{2}\d\.\d{4}"
_LINES = {
    "1": re.compile(
        rf"1 {_NUMBER}. (?P<designator>.{{8}}) (?P<year>\d\d)(?P<day>[ \d]{{2}}\d\.\d{{8}}) "
        r".{10} .{8} (?P<drag>[ +-]\d{5})(?P<exponent>[ +-]\d) (?P<ephemeris_type>.) .{4}\d?",
        re.ASCII,
    ),
    "2": re.compile(
        rf"2 {_NUMBER} (?P<inclination>{_ANGLE}) "
        rf"(?P<ra_of_asc_node>{_ANGLE}) (?P<eccentricity>\d{{7}}) (?P<arg_of_pericenter>{_ANGLE}) "
        rf"(?P<mean_anomaly>{_ANGLE}) (?P<mean_motion>[ \d]\d\.\d{{8}}).{{5}}\d?",
        re.ASCII,
    ),
}


def line_kind(line: str) -> str:
    """Which line of a TLE this is, 1 or 2. Empty for any other line."""
    start = _START.match(line.strip()) if len(line.strip()) > 24 else None  # no name is longer
    return start[1] if start else ""


def read_tles(text: str, source: str) -> Iterator[ElementSet | InputError]:
    """Every set in a text, or what is wrong with it. `source` starts each message."""
    name, first, unchecked, broken = "", None, [], ""
    for count, line in enumerate(text.split("\n"), 1):
        line, where = line.strip(), f"{source}, line {count}"
        if not line or line.startswith(_COMMENT):
            continue
        kind, broken_above, broken = line_kind(line), broken, ""
        if first and kind != "2":
            yield InputError(f"{where} should be line 2 of a TLE. Copy both lines again.")
            name, first = "", None
        if not kind:
            name = line.removeprefix("0 ").strip()
            continue
        if (broken_above, kind) == ("1", "2"):  # one error for a set
            continue
        line = line.partition(" #")[0].rstrip()
        try:
            fields = _fields(line, kind, where)
            unchecked += [count] * (len(line) == 68)
            if kind == "1":
                first = fields
                continue
            if not first or first["number"] != fields["number"]:
                raise InputError(f"{where} has no line 1 of its TLE above it. Copy both again.")
            yield _element_set(name, first | fields, where)
        except InputError as error:
            broken = kind
            yield error
        name, first = "", None
    if first:
        yield InputError(f"{source} ends before line 2 of its last TLE. Copy both lines again.")
    if unchecked:
        more = f" and {len(unchecked) - 1} more" if len(unchecked) > 1 else ""
        warnings.warn(
            f"{source} has no checksum on line {unchecked[0]}{more}, so a wrong or lost digit "
            "would go unnoticed. Use lines with all 69 columns if you have them.",
            InputWarning,
            stacklevel=2,
        )


def _fields(line: str, kind: str, where: str) -> dict[str, str]:
    """The fields of a line. SGP4's own reader takes a shifted column for another number."""
    match = _LINES[kind].fullmatch(line.upper()) if line.isascii() else None
    if len(line) == 69 and line.isascii() and line[68] != str(checksum := compute_checksum(line)):
        raise InputError(
            f"{where} has a bad checksum: it ends in {line[68]}, but its digits give {checksum}. "
            "The line is damaged: download the elements again."
        )
    if not match:
        raise InputError(
            f"{where} does not fit the fixed columns of a TLE, 69 with the checksum (it has "
            f"{len(line)} characters). Copy it again, keeping every space."
        )
    return match.groupdict() | {"number": catalogue_number(match["number"].replace(" ", "0"))}


def _element_set(name: str, fields: dict[str, str], where: str) -> ElementSet:
    sign, digits = fields["drag"][0].strip(), fields["drag"][1:]
    fields["bstar"] = f"{sign}0.{digits}e{fields['exponent'].strip()}"
    fields["eccentricity"] = f"0.{fields['eccentricity']}"
    # The checksum counts a space as 0, so read it as one.
    ranges = ELEMENT_RANGES | {"day": (0, 367)}
    values = {key: float(fields[key].replace(" ", "0")) for key in ranges}
    for key, (low, high) in ranges.items():
        if not low <= values[key] <= high:
            raise InputError(f"{where}: {key} = {values[key]} must be from {low:g} to {high:g}.")
    kind = fields["ephemeris_type"].strip()
    require_sgp4(kind, values["mean_motion"], f"{where}: the ephemeris type (column 63 of line 1)")
    year = 1957 + (int(fields["year"]) - 57) % 100
    epoch = datetime(year, 1, 1, tzinfo=UTC) + timedelta(values.pop("day") - 1)
    number, launch = fields["number"], designator(fields["designator"])
    return ElementSet(printable(name) or number, number, epoch, designator=launch, **values)
