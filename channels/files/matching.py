"""Give each of a reader's columns the one in the file that means it."""

import re
from collections.abc import Sequence
from dataclasses import replace

from channels.errors import InputError
from channels.files.columns import Column, Heading, Vocabulary
from channels.files.numerals import Marks, decimal_marks, is_blank, is_numeric, split_unit
from channels.files.table import Cells, Sheet, Table, holds_numbers
from channels.files.units import find_unit, plain

_Offer = tuple[Heading, Cells]


def match_sheet(sheet: Sheet, vocabulary: Vocabulary) -> Table:
    return match_columns(
        sheet.source,
        sheet.columns,
        sheet.lines,
        vocabulary,
        comma_likely=sheet.comma_likely,
        row_name=sheet.row_name,
    )


def match_columns(
    source: str,
    given: Sequence[Cells],
    lines: Sequence[int],
    vocabulary: Vocabulary,
    *,
    comma_likely: bool = False,
    row_name: str = "line",
) -> Table:
    """`given` has the file's columns, each with its cell from the row of units as its unit."""
    offers: dict[str, list[_Offer]] = {}
    others = []
    for cells in given:
        heading = vocabulary.read(cells.header)
        if heading and (known := _with_unit(source, cells, heading, vocabulary)):
            offers.setdefault(heading.column, []).append((heading, known))
        elif not all(map(is_blank, cells.rows)):
            _refuse_column_of_units(source, cells, vocabulary)
            others.append(cells)
    for key, rivals in offers.items():
        rivals.sort(key=lambda offer: _rank(key, vocabulary.columns[key], *offer))
    found = {key: rivals[0][1] for key, rivals in offers.items()}
    numeric = [cells for key, cells in found.items() if vocabulary.columns[key].units]
    marks = decimal_marks((cell for cells in numeric for cell in cells.rows), comma_likely)
    if row_name != "line":  # only a spreadsheet's table may have decimal commas throughout
        marks = Marks()
    table = Table(source, vocabulary.columns, found, others, lines, marks, row_name)
    for key, ((best, _), *rest) in offers.items():
        for heading, cells in rest:
            if not vocabulary.columns[key].units or (heading.name == best.name and cells.unit):
                _require_agreement(table, key, cells)
            if (merged := _fill_gaps(found[key], cells)) != found[key]:
                found[key] = merged
            else:
                others.append(cells)
    return table


def _with_unit(source: str, cells: Cells, heading: Heading, vocabulary: Vocabulary) -> Cells | None:
    """The column with the unit of its header or its row of units. None if it means another."""
    column = vocabulary.columns[heading.column]
    below = find_unit(cells.unit, column.units) if cells.unit else ""
    if heading.name in column.vague_names and not (
        heading.unit or below or _has_units(cells, column)
    ):
        return None
    # Words under "track" or "gs" are labels, but under the column's own name they are a mistake.
    if not (heading.unit or below or heading.column.startswith(heading.name)) and _is_text(cells):
        return None
    if any(column.units) and not is_blank(cells.unit):
        if below is None:
            raise InputError(
                f"{source} gives {cells.header!r} in {cells.unit[:40]!r}. "
                f"Give it in one of: {', '.join(column.units)}."
            )
        if heading.unit not in ("", below) and not (heading.unit == "dB" and "dB" in below):
            raise InputError(
                f"{source} has the unit {cells.unit!r} under {cells.header!r}. Make them agree."
            )
    return replace(cells, unit=below or heading.unit)


def _is_text(cells: Cells) -> bool:
    return not all(map(is_blank, cells.rows)) and not any(map(is_numeric, cells.rows))


def _has_units(cells: Cells, column: Column) -> bool:
    return any(find_unit(split_unit(cell)[1], column.units) for cell in cells.rows)


def _rank(key: str, column: Column, heading: Heading, cells: Cells) -> tuple[int, ...]:
    """Lowest is best: readable, under the documented name, in the first unit, by the first name."""
    units = [*column.units, ""]
    return (
        not holds_numbers(cells) if column.units else all(map(is_blank, cells.rows)),
        plain(cells.header) != plain(key),
        units.index(cells.unit or column.usual_unit),
        column.all_names.index(heading.name),
    )


def _require_agreement(table: Table, key: str, rival: Cells) -> None:
    """One name twice is harmless only if both say the same, to within their rounding."""
    best, other = table.found[key], replace(table, found={key: rival})
    rows = [row for row in range(len(table)) if not is_blank(best.rows[row])]
    rows = [row for row in rows if not is_blank(rival.rows[row])]
    if not table.columns[key].units:
        agree = all(best.rows[row] == rival.rows[row] for row in rows)
    else:
        pairs = [(table.value(key, row), other.value(key, row)) for row in rows]
        slack = (
            0.02 * max((abs(first) for first, _ in pairs), default=0) * (best.unit != rival.unit)
        )
        agree = all(first == second or abs(first - second) <= slack for first, second in pairs)
    if not agree:
        raise InputError(
            f"{table.source} has two columns for {key}, {best.header!r} and {rival.header!r}, "
            "and they differ. Keep one."
        )


def _fill_gaps(best: Cells, rival: Cells) -> Cells:
    """A file may give its ships' heights in one column, and its aircraft's in another."""

    def labelled(cell: str) -> str:
        return cell if split_unit(cell)[1] else f"{cell} {rival.unit}"

    if not (rival.unit and holds_numbers(rival)):
        return best
    rows = [
        labelled(theirs) if is_blank(ours) and not is_blank(theirs) else ours
        for ours, theirs in zip(best.rows, rival.rows, strict=True)
    ]
    return replace(best, rows=rows)


def _refuse_column_of_units(source: str, cells: Cells, vocabulary: Vocabulary) -> None:
    if re.search(r"(units?|uom)$", plain(cells.header)) and any(
        find_unit(cell, column.units)
        for cell in set(cells.rows)
        for column in vocabulary.columns.values()
    ):
        raise InputError(
            f"{source} has a column of units, {cells.header!r}. Delete it, and put each unit in "
            "its own header, or after the number in each cell."
        )
