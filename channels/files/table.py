"""The columns of a user's table, with errors that point into the file."""

import math
from dataclasses import dataclass

import numpy as np

from channels.errors import InputError
from channels.files.numerals import parse_number


@dataclass(frozen=True)
class Table:
    """The known columns of a CSV file. Its errors name the key, the file and the line."""

    source: str
    cells: dict[str, list[str]]
    lines: list[int]
    """The line of the file that each row starts on."""
    lookalikes: dict[str, str]
    """For a known column, an unknown header that may be meant for it."""
    decimal_marks: set[str]
    row_name: str = "line"

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, column: str) -> bool:
        return column in self.cells

    def where(self, row: int) -> str:
        """The start of a message about a row."""
        return f"{self.source}, {self.row_name} {self.lines[row]}"

    def text(self, column: str) -> list[str]:
        """[row] of a column that must be there."""
        if column not in self:
            self._refuse_lookalike(column)
            raise InputError(f"{self.source} has no column {column}. Add it.")
        return self.cells[column]

    def numbers(
        self,
        column: str,
        low: float = -math.inf,
        high: float = math.inf,
        default: float | None = None,
    ) -> np.ndarray:
        """[row] finite numbers from `low` to `high`. With a default, the column may be absent."""
        if column not in self and default is not None:
            self._refuse_lookalike(column)
            return np.full(len(self), float(default))
        return np.array([self.number(column, row, low, high) for row in range(len(self))])

    def number(
        self, column: str, row: int, low: float = -math.inf, high: float = math.inf
    ) -> float:
        """One cell as a finite number from `low` to `high`."""
        if not (cell := self.text(column)[row]):
            raise InputError(f"{self.where(row)}: {column} is empty. Give it a value.")
        try:
            value = parse_number(cell, self.decimal_marks)
            if not (math.isfinite(value) and low <= value <= high):
                raise ValueError(f"must be finite, and from {low:g} to {high:g}")
        except ValueError as error:
            raise InputError(f"{self.where(row)}: {column} = {cell[:40]!r} {error}.") from None
        return value

    def _refuse_lookalike(self, column: str) -> None:
        """A misspelt column, or one in other units, must not pass for an absent one."""
        if header := self.lookalikes.get(column):
            raise InputError(
                f"{self.source} has a column {header!r} but no {column}. "
                f"Name it {column}, and give its values in that unit."
            )
