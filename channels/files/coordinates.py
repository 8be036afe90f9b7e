"""Latitudes and longitudes in the forms that are not one plain number in one cell."""

import re
from dataclasses import replace

from channels.errors import InputError
from channels.files.columns import Vocabulary
from channels.files.numerals import is_blank, is_numeric
from channels.files.table import Cells, Sheet
from channels.files.units import plain

POSITION_NAMES = (
    *("position", "pos", "coordinates", "coords", "location", "lat lon", "lat long", "lat lng"),
    *("latitude longitude", "lon lat", "long lat", "lng lat", "longitude latitude"),
    *("geometry", "geom", "wkt"),
)
_SIDES = {"latitude_deg": ("north", "south"), "longitude_deg": ("east", "west")}
_NUMBER = r"\d+(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"(?P<before>[NSEW])?\s*(?P<sign>[-+−])?(?P<degrees>{_NUMBER})"
    rf"(?:(?:\s*[°º˚d:]\s*|[\s-]+)(?P<minutes>{_NUMBER})"
    rf"(?:(?:\s*['′’m:]\s*|[\s-]+)(?P<seconds>{_NUMBER}))?)?"
    r"""[\s°º˚'′’"″”]*(?P<after>[NSEW]|(?i:north|south|east|west)|[nsew])?"""
)
_POINT = re.compile(r"(?i)(?:SRID=4326;)?POINT\s*\(\s*(\S+)\s+(\S+)\s*\)")


def with_decimal_degrees(sheet: Sheet, vocabulary: Vocabulary) -> Sheet:
    """The sheet with a column each for latitude and longitude, in signed degrees."""
    columns = list(sheet.columns)
    if not any(_meaning(cells, vocabulary) in _SIDES for cells in columns):
        columns = [part for cells in columns for part in _split_position(sheet, cells)]
    for axis, sides in _SIDES.items():
        own = [c for c in columns if _meaning(c, vocabulary) == axis and not _has_only(c, sides)]
        if not own:
            continue
        cells, rows = own[0], list(own[0].rows)
        for part in ("min(ute)?s?", "sec(ond)?s?"):
            for other in [c for c in columns if re.fullmatch(rf"{axis[:3]}[a-z]*{part}", _key(c))]:
                rows = [f"{a} {b}".strip() for a, b in zip(rows, other.rows, strict=True)]
                columns.remove(other)
        if letters := _hemispheres(columns, cells, axis, vocabulary):
            rows = [
                row if is_blank(row) or is_blank(side) else f"{row} {side[0].upper()}"
                for row, side in zip(rows, letters.rows, strict=True)
            ]
            columns.remove(letters)
        rows = [_decimal(row, sides) for row in rows]
        columns[columns.index(cells)] = replace(cells, rows=rows)
    return replace(sheet, columns=columns)


def names_a_hemisphere(cells: Cells) -> bool:
    """Whether a column could turn the sign of a coordinate."""
    return any(
        _has_only(cells, sides) and any(cell[:1].lower() == sides[1][0] for cell in cells.rows)
        for sides in _SIDES.values()
    )


def _key(cells: Cells) -> str:
    return plain(cells.header)


def _meaning(cells: Cells, vocabulary: Vocabulary) -> str:
    heading = vocabulary.read(cells.header)
    return heading.column if heading else ""


def _has_only(cells: Cells, sides: tuple[str, str]) -> bool:
    words = {cell.lower() for cell in cells.rows if not is_blank(cell)}
    return bool(words) and words <= {*sides, *(side[0] for side in sides)}


def _hemispheres(
    columns: list[Cells], cells: Cells, axis: str, vocabulary: Vocabulary
) -> Cells | None:
    """The column of N and S, or of E and W, that is named after `cells` or follows it."""
    for index, other in enumerate(columns):
        named = re.search(rf"^{axis[:3]}|hemi|^(ns|ew|we|northsouth|eastwest)", _key(other))
        follows = index and columns[index - 1] is cells and not _meaning(other, vocabulary)
        if (named or follows) and _has_only(other, _SIDES[axis]):
            return other
    return None


def _decimal(cell: str, sides: tuple[str, str]) -> str:
    """A cell in degrees and minutes, or with a hemisphere, as a number. Any other as it is."""
    if not (match := _ANGLE.fullmatch(cell)):
        return cell
    side = (match["before"] or match["after"] or "")[:1].lower()
    degrees, minutes, seconds = (
        float((match[part] or "0").replace(",", ".")) for part in ("degrees", "minutes", "seconds")
    )
    # NMEA runs degrees and minutes together: 5130.00 N and 00036.00 W.
    if side and re.fullmatch(rf"\d{{{4 + (sides[0] == 'east')}}}[.,]\d+", match["degrees"]):
        degrees, minutes = divmod(degrees, 100)
    negative = match["sign"] in ("-", "−")
    if (
        not (side or match["minutes"])
        or side not in ("", sides[0][0], sides[1][0])
        or (match["before"] and match["after"])
        or (negative and side == sides[0][0])
        or (negative and side and not match["minutes"])
        or max(minutes, seconds) >= 60
        or (minutes and degrees % 1)
    ):
        return cell
    value = degrees + minutes / 60 + seconds / 3600
    return without_mark(-value if negative or side == sides[1][0] else value)


def without_mark(value: float) -> str:
    """A number as a cell that is no evidence of the file's decimal mark."""
    mantissa, exponent = f"{value:.16e}".split("e")
    digits = mantissa.replace(".", "")
    return f"{digits}e{int(exponent) - 16}"


def _split_position(sheet: Sheet, cells: Cells) -> list[Cells]:
    if re.sub(r"(deg|wgs84)$", "", _key(cells)) not in map(plain, POSITION_NAMES):
        return [cells]
    pairs = [_pair(cell, _key(cells).startswith(("lon", "lng"))) for cell in cells.rows]
    if not any(pair and pair[0] for pair in pairs):  # such as the names of places
        return [cells]
    if None in pairs:
        row = pairs.index(None)
        raise InputError(
            f"{sheet.where(row)}: {cells.header} = {cells.rows[row][:40]!r} is not a latitude "
            'and a longitude. Write it as "36.2, 127.1".'
        )
    return [
        Cells(name, "", [pair[axis] for pair in pairs if pair])
        for axis, name in enumerate(("latitude", "longitude"))
    ]


def _pair(cell: str, longitude_first: bool) -> tuple[str, str] | None:
    """The latitude and the longitude in a cell."""
    if is_blank(cell):
        return "", ""
    if point := _POINT.fullmatch(cell):
        return point[2], point[1]
    cell = cell.strip("()[] ")
    for between in (r"[;/]", r",\s", ",", r"\s+", r"(?<=[NSEW])\s+", r"\s+(?=[NSEW])"):
        parts = [part.strip() for part in re.split(between, cell)]
        if len(parts) == 2 and all(_ANGLE.fullmatch(p) or is_numeric(p) for p in parts):
            first, second = parts
            if re.search("[NSEW]", cell):
                longitude_first = bool(re.search("[EW]", first))
            return (second, first) if longitude_first else (first, second)
    return None
