"""The rows that a study kept of a large terminals file, and the file that stores them."""

import csv
import hashlib
import io
import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from channels.errors import InputError
from channels.files.layouts import Layout, layout_named
from channels.files.table import Cells, Sheet

_MARK = b"# linksim excerpt 1 "


@dataclass(frozen=True)
class Extent:
    """A span of Unix time, and a box around a place."""

    start_s: float
    end_s: float
    latitude_deg: float
    longitude_deg: float
    reach_m: float | None
    """Half the width of the box; None for the whole Earth."""

    def covers(self, other: "Extent") -> bool:
        here = (self.latitude_deg, self.longitude_deg) == (other.latitude_deg, other.longitude_deg)
        boxed = self.reach_m is None or (here and self.reach_m >= (other.reach_m or np.inf))
        return boxed and self.start_s <= other.start_s and other.end_s <= self.end_s


@dataclass(frozen=True, eq=False)
class Excerpt:
    """Every report of a file within some extents, with what the file's head decided."""

    digest: str
    """The SHA-256 of the whole file, which identifies the study's input."""
    extents: tuple[Extent, ...]
    layout_name: str
    id_header: str
    comma_likely: bool
    units: list[str]
    rows: str
    """CSV: each report's line in the whole file, its Unix time, and its cells as they were."""

    def covers(self, extents: Iterable[Extent]) -> bool:
        return all(any(own.covers(extent) for own in self.extents) for extent in extents)

    @property
    def layout(self) -> Layout | None:
        return layout_named(self.layout_name)

    def sheet(self, source: str) -> Sheet:
        lines, *columns = zip(*csv.reader(io.StringIO(self.rows)), strict=True)
        pairs = zip(columns, self.units, strict=True)
        cells = [Cells(column[0], unit, column[1:]) for column, unit in pairs]
        return Sheet(source, cells, list(map(int, lines[1:])), self.comma_likely)

    @cached_property
    def stored(self) -> bytes:
        """A checksum, a line of JSON, and the rows."""
        head = {name: value for name, value in asdict(self).items() if name != "rows"}
        body = f"{json.dumps(head)}\n{self.rows}".encode()
        return b"%s%s %s" % (_MARK, hashlib.sha256(body).hexdigest().encode(), body)


def read_excerpt(path: str | Path) -> Excerpt | None:
    """The excerpt that a study stored at `path`. None for any other file."""
    with open(path, "rb") as file:
        if file.read(len(_MARK)) != _MARK:
            return None
        checksum, _, body = file.read().replace(b"\r\n", b"\n").partition(b" ")
    if hashlib.sha256(body).hexdigest().encode() != checksum:
        raise InputError(
            f"users.file: {path} was changed after a study stored it. Name the whole download."
        )
    line, _, rows = body.decode().partition("\n")
    head: dict[str, Any] = json.loads(line)
    head["extents"] = tuple(Extent(**one) for one in head["extents"])
    return Excerpt(**head, rows=rows)
