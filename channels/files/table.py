"""The columns of a user's table, with errors that point into the file."""

import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from channels.errors import InputError, InputWarning
from channels.files.columns import Column
from channels.files.numerals import Marks, is_blank, is_numeric, parse_number, split_unit
from channels.files.units import find_unit


@dataclass(frozen=True)
class Cells:
    """One column of a file."""

    header: str
    unit: str
    """From the header or the row of units; empty if neither has one."""
    rows: Sequence[str]


@dataclass(frozen=True)
class Sheet:
    """Rows of a file under its own headers, before any column has a meaning."""

    source: str
    columns: Sequence[Cells]
    lines: Sequence[int]
    comma_likely: bool = False
    row_name: str = "line"

    def where(self, row: int) -> str:
        """The start of a message about a row."""
        return f"{self.source}, {self.row_name} {self.lines[row]}"


@dataclass(frozen=True)
class Table:
    """A file's columns, by their reader's names. Errors name the key, the file and the line."""

    source: str
    columns: Mapping[str, Column]
    found: Mapping[str, Cells]
    others: Sequence[Cells]
    """The file's other columns that hold anything."""
    lines: Sequence[int]
    """The line of the file that each row starts on."""
    marks: Marks
    row_name: str = "line"

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, column: str) -> bool:
        """An empty column is as good as absent."""
        return column in self.found and not all(map(is_blank, self.found[column].rows))

    def where(self, row: int) -> str:
        """The start of a message about a row."""
        return f"{self.source}, {self.row_name} {self.lines[row]}"

    def only(self, rows: Sequence[int]) -> "Table":
        """The table with just these rows."""
        found = {
            column: replace(cells, rows=[cells.rows[row] for row in rows])
            for column, cells in self.found.items()
        }
        return replace(self, found=found, lines=[self.lines[row] for row in rows])

    def text(self, column: str, optional: bool = False) -> Sequence[str]:
        """[row] cells as they were written."""
        if column in self.found:
            return self.found[column].rows
        if optional:
            return [""] * len(self)
        self._refuse_lookalike(column)
        raise InputError(f"{self.source} has no column {column}. Add it.")

    def has_unit(self, column: str) -> bool:
        """Whether the file says what unit a column is in."""
        cells = self.found[column]
        return bool(cells.unit) or any(split_unit(cell)[1] for cell in cells.rows)

    def blanks(self, column: str) -> np.ndarray:
        """[row] whether the cell is empty, or the column absent."""
        return np.array([is_blank(cell) for cell in self.text(column, optional=True)])

    def numbers(
        self,
        column: str,
        low: float = -math.inf,
        high: float = math.inf,
        *,
        optional: bool | np.ndarray = False,
    ) -> np.ndarray:
        """[row] finite numbers from `low` to `high`. Where `optional` [row], no value is 0."""
        skipped = self.blanks(column) & optional
        if skipped.all():
            self._refuse_lookalike(column)
        rows = enumerate(skipped)
        return np.array([0.0 if skip else self.number(column, i, low, high) for i, skip in rows])

    def number(
        self, column: str, row: int, low: float = -math.inf, high: float = math.inf
    ) -> float:
        """One cell as a finite number from `low` to `high`."""
        value = self.value(column, row)
        if not (math.isfinite(value) and low <= value <= high):
            span = f"from {low:g} to {high:g} {next(iter(self.columns[column].units), '')}"
            raise self._bad_cell(column, row, f"must be finite, and {span.strip()}")
        return value

    def value(self, column: str, row: int) -> float:
        """One cell in the column's first unit. A unit in the cell comes before the header's."""
        if not (cell := self.text(column)[row]):
            raise InputError(f"{self.where(row)}: {column} is empty. Give it a value.")
        wanted, cells = self.columns[column], self.found[column]
        digits, written = split_unit(cell)
        unit = find_unit(written, wanted.units) if written else cells.unit or wanted.usual_unit
        if unit is None:
            units = f", in {', '.join(wanted.units)}" if any(wanted.units) else ""
            raise self._bad_cell(
                column, row, f"is not a number with a known unit. Write one decimal number{units}"
            )
        try:
            value = parse_number(digits, self.marks, unit)
        except ValueError as error:
            raise self._bad_cell(column, row, str(error)) from None
        if wanted.units and unit not in wanted.units:
            raise InputError(
                f"{self.where(row)}: the column {cells.header!r} has no unit. Name it {column}, "
                f"or add its unit to the header: {', '.join(wanted.units)}."
            )
        convert = wanted.units.get(unit, 1)
        if convert == -1 and value < 0 and written:
            raise self._bad_cell(column, row, "has both a minus sign and a direction. Keep one")
        return convert(value) if callable(convert) else convert * value

    def warn(self, message: str) -> None:
        """Warn, with `message` as the rest of a sentence about the file."""
        warnings.warn(f"{self.source} {message}", InputWarning, stacklevel=3)

    def name_unused(self, *spare: str) -> None:
        """Warn of the other columns that hold numbers, and of the known but `spare` ones."""
        unused = [cells for cells in self.others if holds_numbers(cells)]
        if unused := unused + [self.found[column] for column in spare if column in self]:
            used = [
                self.found[name].header for name in self.found if name in self and name not in spare
            ]
            self.warn(
                f"has numbers that are not used, under {quoted([one.header for one in unused])}. "
                f"Only {quoted(used)} are read: rename a column that should be, or delete it."
            )

    def _bad_cell(self, column: str, row: int, problem: str) -> InputError:
        cells = self.found[column]
        return InputError(
            f"{self.where(row)}: {cells.header} = {cells.rows[row][:40]!r} {problem}."
        )

    def _refuse_lookalike(self, column: str) -> None:
        """A misspelt column, or one in an unknown unit, must not pass for an absent one."""
        wanted = self.columns[column]
        for cells in self.others:
            if holds_numbers(cells) and wanted.resembles(cells.header):
                units = f" ({', '.join(wanted.units)})" if wanted.units else ""
                raise InputError(
                    f"{self.source} has a column {cells.header!r} but no {column}. If it is that, "
                    f"name it {wanted.names[0]} with its unit{units}; if not, delete it."
                )


def holds_numbers(cells: Cells) -> bool:
    """Whether at least half of a column's values are numbers."""
    values = [cell for cell in cells.rows if not is_blank(cell)]
    return 2 * sum(map(is_numeric, values)) >= len(values) > 0


def quoted(names: Sequence[str]) -> str:
    """A list for a message, cut short if it is long."""
    more = f" and {len(names) - 20} more" if len(names) > 20 else ""
    return ", ".join(repr(name[:40]) for name in names[:20]) + more
