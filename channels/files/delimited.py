"""Read a CSV file, whatever its separator and whatever stands around its rows."""

import csv
import re
from collections.abc import Mapping
from pathlib import Path

from channels.errors import InputError
from channels.files.columns import Column, Heading, Vocabulary
from channels.files.matching import match_sheet
from channels.files.numerals import is_blank, is_numeric
from channels.files.table import Cells, Sheet, Table
from channels.files.text import ODD_SPACES, decode
from channels.files.units import find_unit

_SEPARATORS = (",", ";", "\t", "|", " ")
_HEADER_SEARCH_LINES = 100
_MAX_COLUMNS = 1000
_SUMMARY = re.compile(r"(?i)((grand )?totals?|sum|average|mean):?")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_Row = tuple[int, list[str]]


def read_table(path: str | Path, key: str, columns: Mapping[str, Column]) -> Table:
    """The `columns` of a CSV file.

    Headers match in any order, letter case and punctuation, so "X (km)" is `x_km`. A row of units
    may follow them. Lines above the header, empty rows and rows that start with # are skipped.
    """
    vocabulary = Vocabulary(columns)
    return match_sheet(read_sheet(decode(path, key)[0], f"{key}: {path}", vocabulary), vocabulary)


def read_sheet(text: str, source: str, vocabulary: Vocabulary) -> Sheet:
    """The cells of a CSV text. The `vocabulary` tells which line is the header."""
    lines = text.split("\n")
    start, separator = find_header(lines, vocabulary)
    if not separator:
        raise InputError(
            f"{source} has no header row with a known name. Name its columns from: "
            f"{', '.join(vocabulary.columns)}."
        )
    (_, header), *rows = _rows(lines, start, separator, source)
    headings = list(map(vocabulary.read, header))
    rows = [(n, row) for n, row in rows if row != header and not _is_rule(row)]
    units: list[str] = []
    if rows:
        first = rows[0][1]
        cells = first[1:] if first[0] == "#" and separator == " " else first
        if _is_units(cells, headings, vocabulary, every=first[0].startswith("#")):
            units, rows = cells, [(n, row) for n, row in rows if row != first]
    rows = [(n, row) for n, row in rows if not _is_comment(row, headings)]
    if not (header and rows):
        raise InputError(f"{source} has a header but no rows. Add at least one.")
    if separator == " " and 0 < len(units) < len(header):
        raise InputError(f"{source} has fewer units than columns. Write - for a column with none.")
    for number, row in rows:
        if len(row) > len(header):
            raise InputError(
                f"{source}, line {number} has {len(row)} cells, but the header has {len(header)}. "
                "Name every column; with commas in numbers, separate the cells by semicolons."
            )
        if not headings[0] and _SUMMARY.fullmatch(row[0]):
            raise InputError(f"{source}, line {number} is a summary row ({row[0]}). Delete it.")
    given = [
        Cells(name or f"column {i + 1}", _at(units, i).lstrip("# "), [_at(r, i) for _, r in rows])
        for i, name in enumerate(header)
    ]
    numbers = [number for number, _ in rows]
    return Sheet(source, given, numbers, comma_likely=separator == ";")


def _at(row: list[str], index: int) -> str:
    return row[index] if index < len(row) else ""


def find_header(lines: list[str], vocabulary: Vocabulary) -> tuple[int, str]:
    """The line and separator that give the most known names; no separator if none does.

    A title or a comment may list the columns too, so a line that stands over values comes first.
    """
    best, found = (False, 0), (0, "")
    for start, line in enumerate(lines[:_HEADER_SEARCH_LINES]):
        following = lines[start + 1 : start + _HEADER_SEARCH_LINES]
        below = next((one for one in following if re.match(r"(?!\s*#)\W*\w", one)), "")
        for separator in _SEPARATORS:
            header = _split(_join_brackets(line) if separator == " " else line, separator)
            headings = list(map(vocabulary.read, header[:_MAX_COLUMNS]))
            if not (names := {heading.column for heading in headings if heading}):
                continue
            row = _split(below, separator)
            over_values = _is_units(row, headings, vocabulary) or any(
                heading and is_numeric(cell) for heading, cell in zip(headings, row, strict=False)
            )
            score = (over_values and len(names) > 1, len(names))
            remark = lines[found[0]].lstrip().startswith("#") or found[1] == " "
            if score > best or (score == best and remark and start > found[0]):
                best, found = score, (start, separator)
    return found


def _split(line: str, separator: str) -> list[str]:
    """A line's cells, roughly."""
    line = line.translate(ODD_SPACES).translate(_FULL_WIDTH).lstrip("# ")
    return [cell.strip(' "') for cell in line.split(None if separator == " " else separator)]


def _join_brackets(header: str) -> str:
    """Between spaces, "Pin (dBm)" is still one header."""
    return re.sub(r"(?<=\S)\s+(?=[(\[])", "", header)


def _is_rule(row: list[str]) -> bool:
    """Whether a row is empty, or the line that is drawn under a header."""
    return all(re.fullmatch(r"(:?[-=][-=+ ]{2,}:?)?", cell) for cell in row)


def _is_units(
    row: list[str], headings: list[Heading | None], vocabulary: Vocabulary, every: bool = False
) -> bool:
    """Whether a row has no number, and a known unit in some or in `every` cell that needs one."""
    under = [
        (cell, units)
        for cell, heading in zip(row, headings, strict=False)
        if heading and (units := vocabulary.columns[heading.column].units) and not is_blank(cell)
    ]
    known = [bool(find_unit(cell, units)) for cell, units in under]
    numbers = any(is_numeric(cell) for cell, _ in under)
    dashes = "-" in row and set(row) <= {"", "-"}
    return dashes or (any(known) and (all(known) or not every) and not numbers)


def _rows(lines: list[str], start: int, separator: str, source: str) -> list[_Row]:
    """The line number and trimmed cells of each row, from the header on."""
    body = [lines[start].lstrip("# "), *lines[start + 1 :]]
    body = [line.translate(ODD_SPACES).translate(_FULL_WIDTH) for line in body]
    if separator == " ":
        body[0] = _join_brackets(body[0])
        body = [" ".join(line.split()) for line in body]
    ended = (f"{line}\n" for line in (*body, ""))
    reader = csv.reader(ended, delimiter=separator, skipinitialspace=True)
    row_width = max(body[0].rstrip(separator).count(separator), 1)
    rows, number = [], start + 1
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            # A cell may hold a line break, but not whole rows or the end of the file.
            if any("\n" in cell and cell.count(separator) >= row_width for cell in cells) or (
                row and reader.line_num > len(body)
            ):
                raise csv.Error("a quoted cell runs on over other rows")
            rows.append((number, cells))
            number = start + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{source}, line {number}: {error}. Check its quotation marks.") from None
    return rows


def _is_comment(row: list[str], headings: list[Heading | None]) -> bool:
    """Whether a row is a remark, and not data that starts with a label such as #1 or with #N/A."""
    if not row[0].startswith("#") or re.match(r"#[A-Z/0]+[!?]?$", row[0]):
        return False
    return any(headings[:1]) or len(row) < len(headings) or not re.match(r"#\w+$", row[0])
