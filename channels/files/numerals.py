"""Numbers as people and spreadsheets write them, with a decimal point or a decimal comma."""

import re
from collections.abc import Iterable

_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '’])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d*)?")
# 1,234 and 1.234 may be a little over one, or over a thousand.
_TWO_WAYS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")


def decimal_marks(cells: Iterable[str], comma_likely: bool = False) -> set[str]:
    """The decimal marks of a file's cells. With no proof, a point, unless a comma is likely."""
    marks: set[str] = set()
    doubtful: set[str] = set()
    for cell in map(_tidy, cells):
        if two_ways := _TWO_WAYS.fullmatch(cell):
            doubtful.add(two_ways[1])
        elif _PLAIN.fullmatch(cell):
            marks |= set(cell) & set(".,")
        elif (grouped := _GROUPED.fullmatch(cell)) and grouped[2]:
            marks.add(grouped[2])
    return marks or (doubtful if comma_likely else {"."})


def parse_number(cell: str, marks: set[str]) -> float:
    """The value of a cell in a file whose decimal marks are `marks`.

    A ValueError says what is wrong, as the rest of a sentence about the cell.
    """
    cell = _tidy(cell)
    if (doubtful := _TWO_WAYS.fullmatch(cell)) and marks != {doubtful[1]}:
        mark = doubtful[1]
        raise ValueError(
            f"could be {cell.replace(mark, '')} or {cell.replace(mark, '.')}0. "
            "Use one decimal mark in the file, and no thousands separator"
        )
    if _PLAIN.fullmatch(cell):
        return float(cell.replace(",", "."))
    if grouped := _GROUPED.fullmatch(cell):
        return float(cell.replace(grouped[1], "").replace(",", "."))
    raise ValueError("is not a number. Write digits only, with the unit in the header")


def _tidy(cell: str) -> str:
    """Undo typographic minus signs, and the apostrophe that keeps a spreadsheet's cell as text."""
    return cell.replace("−", "-").replace("–", "-").removeprefix("'")
