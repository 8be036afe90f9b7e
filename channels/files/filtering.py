"""Filter a large time series as it is read, in chunks, to the times and places of a study."""

import hashlib
import io
import os
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import IO, Any

import numpy as np
import pandas as pd

from channels.errors import InputError
from channels.files.archives import unpacked
from channels.files.delimited import find_header, read_sheet
from channels.files.excerpts import Excerpt, Extent
from channels.files.feeds import is_feed
from channels.files.layouts import recognise
from channels.files.numerals import is_blank
from channels.files.report_times import date_order, read_times_s, time_columns
from channels.files.reports import identity_columns, is_read, read_reports
from channels.files.table import Cells, Sheet
from channels.files.terminals import HEADERS, KEY
from channels.files.text import decode_bytes, encoding_of
from channels.files.units import plain
from channels.geometry.earth import Ground

LARGE_BYTES = 8 * 2**20
"""A smaller file is read whole."""
MOST_ROWS = 250_000
_HEAD_BYTES = 2**17
_CHUNK_ROWS = 50_000
_FORMATS = ("ISO8601", "%d/%m/%Y %H:%M:%S", "%m/%d/%Y %H:%M:%S", "%d.%m.%Y %H:%M:%S")
_Quick = Callable[[pd.DataFrame], np.ndarray]


def filter_file(
    path: str, extents: Sequence[Extent], progress: Callable[[float], None]
) -> Excerpt | None:
    """The reports within the extents. None unless the file is a large CSV with times and ids.

    `progress` is given the share of the file that has been read.
    """
    with unpacked(path, KEY) as (content, file):
        if not file.seekable() or len(start := content.read(LARGE_BYTES)) < LARGE_BYTES:
            return None
        start = start[:_HEAD_BYTES]
        text = decode_bytes(start, path, KEY)[0].rpartition("\n")[0]
        if not text or is_feed(text):
            return None
        sheet = read_sheet(text, f"{KEY}: {path}", HEADERS)
        if not (time_columns(sheet) and identity_columns(sheet)):
            return None
        head, kept, count = _Head(sheet), [], 0
        separator = find_header(text.split("\n"), HEADERS)[1]
        content.seek(0)
        lines = io.TextIOWrapper(content, encoding_of(start), "replace")
        try:
            for chunk in head.chunks(lines, separator):
                rows = head.within(chunk, extents)
                kept.append(rows.to_csv(header=False, lineterminator="\n"))
                if (count := count + len(rows)) > MOST_ROWS:
                    raise InputError(
                        f"{sheet.source} has over {MOST_ROWS:,} reports near the scenario's "
                        "times. Set users.within_cell = true, take fewer times, or thin the file."
                    )
                progress(file.tell() / os.fstat(file.fileno()).st_size)
        except (pd.errors.ParserError, UnicodeError) as error:
            raise InputError(f"{sheet.source}: {error}. Download it again.") from None
        if not count:
            raise InputError(
                f"{sheet.source} has no report near the scenario's times and cell. Its first row "
                f"is of {head.time.rows[0]}. Set geometry.time within the file, and check the "
                "cell's latitude and longitude."
            )
    with open(path, "rb") as whole:
        digest = hashlib.file_digest(whole, "sha256").hexdigest()
    stored = [sheet.columns[index] for index in head.stored]
    header = pd.DataFrame(columns=["line", "time", *(cells.header for cells in stored)])
    return Excerpt(
        digest,
        tuple(extents),
        head.layout.name if head.layout else "",
        identity_columns(sheet)[0].header,
        sheet.comma_likely,
        ["", *(cells.unit for cells in stored)],
        header.to_csv(index=False, lineterminator="\n") + "".join(kept),
    )


class _Head:
    """What the first rows decide for the whole file: the layout, the date order and the columns.

    pandas converts times and places only to discard rows, and only in a way that agrees with our
    own reader on the head. A cell that it cannot convert is left to that reader.
    """

    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self.layout = sheet, recognise(sheet)
        reports, self.time = read_reports(sheet, self.layout), time_columns(sheet)[0]
        self.order = date_order(self.time, bool(self.layout and self.layout.day_first))
        times_s = read_times_s(sheet, self.time, self.order)
        columns = dict(enumerate(sheet.columns))
        every_time = {cells.header for cells in time_columns(sheet)}
        self.timing = [i for i, cells in columns.items() if cells is self.time] or [
            i for i, cells in columns.items() if cells.header in every_time
        ]
        self.stored = [
            i
            for i, cells in columns.items()
            if cells.header not in every_time and (not self.layout or is_read(cells.header))
        ]
        frame = pd.DataFrame({i: cells.rows for i, cells in columns.items()}, dtype=object)
        clocks = [partial(_number, self.timing[0], 1000.0**-power) for power in range(4)]
        clocks += [partial(_date, self.timing[0], form) for form in _FORMATS]
        self.quick_time = _agreeing(clocks, frame, times_s)
        self.quick_place: list[_Quick | None] = [None]
        if reports.on_map and not any(map(_holds_sides, sheet.columns)):
            self.quick_place = [
                _agreeing(self._coordinates(name, axis), frame, reports.position[axis])
                for axis, name in enumerate(("lat", "lon|lng"))
            ]

    def _coordinates(self, name: str, axis: int) -> list[_Quick]:
        found: list[_Quick] = []
        for i in self.stored:
            if re.match(name, header := plain(self.sheet.columns[i].header)):
                found += [partial(_number, i, scale) for scale in (1, 1 / 600_000)]
            elif header == "position":
                found.append(partial(_of_pair, i, axis))
        return found

    def chunks(self, lines: IO[str], separator: str) -> Any:
        return pd.read_csv(
            lines,
            sep=r"\s+" if separator == " " else separator,
            header=None,
            names=range(len(self.sheet.columns)),
            usecols=[*self.timing, *self.stored],
            index_col=False,
            skiprows=self.sheet.lines[0] - 1,
            skip_blank_lines=False,
            skipinitialspace=True,
            dtype=object,
            na_filter=False,
            chunksize=_CHUNK_ROWS,
        )

    def within(self, chunk: pd.DataFrame, extents: Sequence[Extent]) -> pd.DataFrame:
        """The rows to keep, indexed by their lines, with the Unix time as the first column."""
        chunk.index += self.sheet.lines[0]
        if self.quick_time:
            chunk = chunk[_during(self.quick_time(chunk), extents, slack_s=1)]
        if len(chunk) and len(quick := list(filter(None, self.quick_place))) == 2:
            chunk = chunk[_in_a_box(quick[0](chunk), quick[1](chunk), extents)]
        chunk = chunk.map(str.strip)
        # Joined files repeat their headers and remarks.
        first = self.timing[0]
        remarks = chunk[min(chunk.columns)].map(lambda cell: cell.startswith("#")).astype(bool)
        chunk = chunk[~remarks & (chunk[first] != self.sheet.columns[first].header)]
        columns = [replace(self.sheet.columns[i], rows=chunk[i].tolist()) for i in self.timing]
        sheet = replace(self.sheet, columns=columns, lines=chunk.index.tolist())
        if not (found := time_columns(sheet)):
            return chunk[:0]
        times_s = read_times_s(sheet, found[0], self.order)
        rows = chunk[self.stored]
        rows.insert(0, "time", [f"{time_s:.9f}".rstrip("0").rstrip(".") for time_s in times_s])
        return rows[_during(times_s, extents, slack_s=1) & np.isfinite(times_s)]


def _during(times_s: np.ndarray, extents: Sequence[Extent], slack_s: float) -> np.ndarray:
    """[row] whether the time is in an extent, or is not known."""
    spans = {(one.start_s - slack_s, one.end_s + slack_s) for one in extents}
    return ~np.all([(times_s < start) | (times_s > end) for start, end in spans], axis=0)


def _in_a_box(latitude: np.ndarray, longitude: np.ndarray, extents: Sequence[Extent]) -> np.ndarray:
    """[row] whether the place is in an extent, or is not known."""
    outside = np.ones(len(latitude), bool)
    for *centre, reach_m in {(one.latitude_deg, one.longitude_deg, one.reach_m) for one in extents}:
        with np.errstate(invalid="ignore"):
            offsets_m = Ground(centre[0], centre[1]).offsets_m(latitude, longitude)
        outside &= abs(offsets_m).max(axis=0) > (reach_m or np.inf) + 1
    return ~outside


def _agreeing(ways: Sequence[_Quick], head: pd.DataFrame, right: np.ndarray) -> _Quick | None:
    if (known := np.isfinite(right)).any():
        for way in ways:
            if np.allclose(way(head)[known], right[known], rtol=1e-12, atol=1e-7):
                return way
    return None


def _holds_sides(cells: Cells) -> bool:
    words = {cell.lower() for cell in cells.rows if not is_blank(cell)}
    return bool(words) and words <= {*"nsew", "north", "south", "east", "west"}


def _floats(cells: pd.Series) -> np.ndarray:
    values = pd.to_numeric(cells, errors="coerce").to_numpy(float, copy=True)
    if (failed := np.isnan(values)).any():
        with_points = cells[failed].astype(str).str.replace(",", ".")
        values[failed] = pd.to_numeric(with_points, errors="coerce").to_numpy(float)
    return values


def _number(column: int, scale: float, chunk: pd.DataFrame) -> np.ndarray:
    return scale * _floats(chunk[column])


def _of_pair(column: int, axis: int, chunk: pd.DataFrame) -> np.ndarray:
    return _floats(chunk[column].str.partition(",")[2 * axis])


def _date(column: int, form: str, chunk: pd.DataFrame) -> np.ndarray:
    codes, distinct = pd.factorize(chunk[column])
    times = pd.to_datetime(distinct, format=form, utc=True, errors="coerce")
    return (times - pd.Timestamp(0, tz="UTC")).total_seconds().to_numpy()[codes]
