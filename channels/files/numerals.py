"""Numbers as people and spreadsheets write them, with a decimal point or a decimal comma."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

_PLAIN = re.compile(r"[+-]?(\d+(?:[.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '’])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d*)?")
# 1,234 and 1.234 may be a little over one, or over a thousand.
_TWO_WAYS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_QUANTITY = re.compile(r"([+-]?[.,]?\d(?:[\d.,]|[ '’]\d{3})*+(?:[eE][+-]?\d+)?)(.*)", re.DOTALL)
_BLANKS = {"", "-", "--", "–", "—", "na", "n/a", "#n/a", "nan", "none", "null"}


@dataclass(frozen=True)
class Marks:
    """What is known of a file's decimal marks."""

    proven: frozenset[str] = frozenset(".")
    likely: frozenset[str] = frozenset(".")
    comma_likely: bool = False


def decimal_marks(cells: Iterable[str], comma_likely: bool = False) -> Marks:
    """The decimal marks of a file's cells. With no proof, a point, unless a comma is likely."""
    marks: set[str] = set()
    doubtful: set[str] = set()
    for cell in (split_unit(cell)[0] for cell in cells):
        if two_ways := _TWO_WAYS.fullmatch(cell):
            doubtful.add(two_ways[1])
        elif _PLAIN.fullmatch(cell):
            marks |= set(cell) & set(".,")
        elif (grouped := _GROUPED.fullmatch(cell)) and grouped[2]:
            marks.add(grouped[2])
    likely = marks or (doubtful if comma_likely else {"."})
    return Marks(frozenset(marks), frozenset(likely), comma_likely)


def is_blank(cell: str) -> bool:
    """Whether a cell is empty, or says that it has no value."""
    return cell.lower() in _BLANKS


def is_numeric(cell: str) -> bool:
    """Whether a cell is a number, with or without a unit."""
    number, unit = split_unit(cell)
    return bool(_PLAIN.fullmatch(number) or _GROUPED.fullmatch(number)) and not re.search(
        r"\d", unit
    )


def split_unit(cell: str) -> tuple[str, str]:
    """The number and the unit of a cell such as "35,000 ft" or "FL350"."""
    # Undo typographic minus signs, and the apostrophe that keeps a spreadsheet's cell as text.
    cell = cell.replace("−", "-").replace("–", "-").removeprefix("'")
    if level := re.fullmatch(r"(?i)FL ?(\d+)", cell):
        return level[1], "FL"
    quantity = _QUANTITY.fullmatch(cell)
    return (quantity[1], quantity[2].strip()) if quantity else (cell, "")


def parse_number(cell: str, marks: Marks, unit: str = "") -> float:
    """The value of a number without its unit, in a file with these decimal marks.

    A ValueError says what is wrong, as the rest of a sentence about the cell.
    """
    if doubtful := _TWO_WAYS.fullmatch(cell):
        mark = doubtful[1]
        # Heights run to thousands of feet or metres, and seldom have three decimals.
        unproven_feet = unit == "ft" and not marks.proven
        other_mark = unit in ("ft", "m") and marks.proven and mark not in marks.proven
        if other_mark or (unproven_feet and mark == ","):
            return float(cell.replace(mark, ""))
        if marks.likely != {mark} or (unproven_feet and marks.comma_likely):
            raise ValueError(
                f"could be {cell.replace(mark, '')} or {cell.replace(mark, '.')}0. "
                "Use one decimal mark in the file, and no thousands separator"
            )
    if _PLAIN.fullmatch(cell):
        return float(cell.replace(",", "."))
    if grouped := _GROUPED.fullmatch(cell):
        return float(cell.replace(grouped[1], "").replace(",", "."))
    raise ValueError("is not a number. Write it in digits")
