"""Read a user's text file or table, however it was saved."""

import codecs
import csv
import difflib
import re
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path

from channels.errors import InputError, InputWarning
from channels.files.numerals import decimal_marks
from channels.files.table import Table

MAX_BYTES = 64 * 2**20
_MARKS = (  # UTF-32 first: its little-endian mark starts with UTF-16's
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)
_PACKED = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"%PDF", b"{\\rtf")
_SEPARATORS = (",", ";", "\t", "|", " ")
_HEADER_SEARCH_LINES = 100
_SUMMARY = re.compile(r"(?i)((grand )?totals?|sum|average|mean):?")
_ODD_SPACES = str.maketrans("\xa0\u2007\u2009\u202f\u3000", "     ", "\u200b")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
# Bytes that are not UTF-8, as the "surrogateescape" handler leaves them.
_WINDOWS_1252 = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}


def read_text(path: str | Path, key: str) -> str:
    """The text of the file that the scenario key `key` names, with \\n ending its lines."""
    text, guessed = _decode(path, key)
    if guessed and not re.sub(r"(?m)^\s*#.*$", "", text).isascii():
        warnings.warn(
            f"{key}: {path} is not Unicode, so it was read as Windows-1252. "
            "If names come out wrong, save it as UTF-8.",
            InputWarning,
            stacklevel=2,
        )
    # Text pasted from a web page has no-break spaces; those inside quotes may be meant.
    return re.sub(r"""(?m)^[^"'\n]+""", lambda start: start[0].translate(_ODD_SPACES), text)


def read_table(path: str | Path, key: str, columns: Mapping[str, Sequence[str]]) -> Table:
    """Read a CSV file. `columns` maps each column of interest to its other accepted names.

    Headers match in any order, letter case and punctuation, so "X (km)" is `x_km`. Lines above the
    header, empty rows, rows that start with # and other columns are skipped.
    """
    source, lines = f"{key}: {path}", _decode(path, key)[0].split("\n")
    known = {_plain(name): column for column in columns for name in (column, *columns[column])}
    start, separator = _find_header(lines, known)
    if not separator:
        raise InputError(
            f"{source} has no header row with a known name. Name its columns from: "
            f"{', '.join(columns)}."
        )
    (_, header), *rows = _rows(lines, start, separator, source)
    names = [known.get(_plain(cell), "") for cell in header]
    if twice := [name for name in names if name and names.count(name) > 1]:
        raise InputError(f"{source} has two columns for {twice[0]}. Keep one.")
    rows = [(n, row) for n, row in rows if row and row != header and not _is_comment(row, names)]
    if not rows:
        raise InputError(f"{source} has a header but no rows. Add at least one.")
    for number, row in rows:
        if len(row) > len(header):
            raise InputError(
                f"{source}, line {number} has {len(row)} cells, but the header has {len(header)}. "
                "Name every column; with decimal commas, separate the cells by semicolons."
            )
        if not names[0] and _SUMMARY.fullmatch(row[0]):
            raise InputError(f"{source}, line {number} is a summary row ({row[0]}). Delete it.")
        row += [""] * (len(header) - len(row))
    cells = {name: [row[i] for _, row in rows] for i, name in enumerate(names) if name}
    known_cells = [cell for column in cells.values() for cell in column]
    others = [cell for cell, name in zip(header, names, strict=True) if not name]
    return Table(
        source=source,
        cells=cells,
        lines=[number for number, _ in rows],
        lookalikes={
            column: other
            for column in columns
            for other in others
            if any(_resembles(other, name) for name in (column, *columns[column]))
        },
        decimal_marks=decimal_marks(known_cells, comma_likely=separator == ";"),
    )


def _decode(path: str | Path, key: str) -> tuple[str, bool]:
    """The text of a file, and whether its encoding is a guess."""
    try:
        with open(path, "rb") as file:
            data = file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{key}: cannot read {path}: {reason}. Check the path.") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"{key}: {path} is over {MAX_BYTES >> 20} MB. Keep only what you need.")
    encoding = next((name for marks, name in _MARKS if data.startswith(marks)), "utf-8")
    even, odd = data[0::2].count(0), data[1::2].count(0)
    if encoding == "utf-8" and abs(even - odd) > len(data) / 4:  # UTF-16 without its mark
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    try:
        text, guessed = data.decode(encoding), False
    except UnicodeDecodeError:
        text, guessed = data.decode("utf-8", "surrogateescape").translate(_WINDOWS_1252), True
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if data.startswith(_PACKED) or "\0" in text:
        raise InputError(
            f"{key}: {path} is not plain text: it is a workbook, an archive or a damaged file. "
            "Save it as text or CSV, in UTF-8."
        )
    text = re.sub(r"\r*\n|\r", "\n", text)
    return re.sub(r"(?m)^```\w*$", "", text), guessed  # the fence of a pasted code block


def _plain(header: str) -> str:
    return re.sub(r"[\W_]", "", header.translate(_FULL_WIDTH).lower().replace("°", "deg"))


def _resembles(header: str, name: str) -> bool:
    """Whether a header is this name misspelt, or the same quantity in another unit or none."""
    stem, words = re.split(r"[_ ]", name.lower())[0], re.findall(r"[a-z]+", header.lower())
    return stem in words or bool(difflib.get_close_matches(_plain(header), [_plain(name)], 1, 0.8))


def _find_header(lines: list[str], known: Mapping[str, str]) -> tuple[int, str]:
    """The line and separator that give the most known names; no separator if none does."""
    best, found = 0, (0, "")
    for start, line in enumerate(lines[:_HEADER_SEARCH_LINES]):
        for separator in _SEPARATORS:
            names = {known.get(_plain(cell)) for cell in line.split(separator)} - {None}
            # A title or a comment may list the columns too, so a later line wins a tie.
            remark = lines[found[0]].lstrip().startswith("#") or found[1] == " "
            if len(names) > best or (names and len(names) == best and remark and start > found[0]):
                best, found = len(names), (start, separator)
    return found


def _rows(lines: list[str], start: int, separator: str, source: str) -> list[tuple[int, list[str]]]:
    """The line number and trimmed cells of each row, from the header on."""
    body = [lines[start].lstrip("# "), *lines[start + 1 :]]
    body = [line.translate(_ODD_SPACES).translate(_FULL_WIDTH) for line in body]
    if separator == " ":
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


def _is_comment(row: list[str], names: list[str]) -> bool:
    """Whether a row is a remark, and not data that starts with a label such as #1 or with #N/A."""
    if not row[0].startswith("#") or re.match(r"#[A-Z/0]+[!?]?$", row[0]):
        return False
    return bool(names[0]) or len(row) < len(names) or not re.match(r"#\w+$", row[0])
