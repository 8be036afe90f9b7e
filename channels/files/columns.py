"""What a reader wants of a table, and which of a user's headers give it."""

import difflib
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from channels.files.units import Units, plain, spellings

# Words that leave a header's meaning as it is: "Altitude in feet (MSL)".
_FILLERS = {"in", "msl", "amsl", "asl", "agl", "hae", "wgs", "84", "true"}


@dataclass(frozen=True)
class Column:
    """A quantity or a text. Its header is one of its names, then perhaps one of its units."""

    names: tuple[str, ...]
    """The best first, for a file that has several."""
    units: Units = field(default_factory=dict)
    usual_unit: str = ""
    """Taken where the file gives none. Without it, the file must say."""
    vague_names: tuple[str, ...] = ()
    """Names that mean this column only with one of its units, such as "elevation"."""
    implied_units: Mapping[str, str] = field(default_factory=dict)
    """Names that are their own unit, such as "flight level"."""

    @property
    def all_names(self) -> tuple[str, ...]:
        return (*self.names, *self.implied_units, *self.vague_names)

    def resembles(self, header: str) -> bool:
        """Whether a header is a name misspelt, or the same quantity in a form that is not known."""
        words = _words(header)
        if "id" in words:
            return False
        unit = plain(next(iter(self.units), ""))
        known = [plain(name) + end for name in self.names for end in ("", unit) if len(name) > 3]
        return any(plain(name) in words for name in self.names) or bool(
            difflib.get_close_matches(plain(header), known, 1, 0.8)
        )


@dataclass(frozen=True)
class Heading:
    """What a header says."""

    column: str
    name: str
    unit: str


class Vocabulary:
    """Every header that means one of these columns."""

    def __init__(self, columns: Mapping[str, Column]) -> None:
        self.columns = columns
        self._known: dict[str, Heading] = {}
        for key, column in columns.items():
            for name in column.all_names:
                self._known[plain(name)] = Heading(key, name, column.implied_units.get(name, ""))
                for unit in column.units.keys() - {"S"}:  # "lats" are not southern
                    for spelling in spellings(unit):
                        self._known.setdefault(plain(name) + spelling, Heading(key, name, unit))

    def read(self, header: str) -> Heading | None:
        bare = "".join(word for word in _words(header) if word not in _FILLERS)
        return self._known.get(plain(header)) or self._known.get(bare)


def _words(header: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])|(?=°)", " ", header)
    return [plain(word) for word in re.findall(r"[^\W\d_]+|\d+|°", spaced)]
