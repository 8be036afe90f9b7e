"""The times of a table's reports."""

import math
import re
from functools import lru_cache

import numpy as np

from channels.errors import InputError
from channels.files.numerals import is_blank
from channels.files.table import Cells, Sheet
from channels.files.units import plain
from channels.geometry.mean_elements import parse_time

_NAMES = (
    *("basedatetime", "datetime", "timestamp", "tstamp", "time", "utc", "timeposition"),
    *("positiontime", "lastposupdate", "lastposition", "lastcontact", "lastseen", "unixtime"),
    *("epoch", "now", "ts", "t", "date"),
)
_HEADER = re.compile(rf"({'|'.join(_NAMES)})(utc|gmt|z|unix|iso|s|sec|seconds|ms)?")
_SERIAL_1970 = 25_569
_DATE = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)(?!\d)")
_CLOCK = re.compile(r"(?i)(?<![\d:+-])(\d\d?)(:\d\d(?::\d\d(?:[.,]\d+)?)?)(?:\s*([AP])M)?")


def time_columns(sheet: Sheet) -> list[Cells]:
    """The columns that may give the time, best first. A date joins its time of day."""
    found = {
        match[1]: cells
        for cells in sheet.columns
        if (match := _HEADER.fullmatch(plain(cells.header))) and not all(map(is_blank, cells.rows))
    }
    if "date" in found and "time" in found and any(map(_CLOCK.fullmatch, found["time"].rows)):
        pairs = zip(found["date"].rows, found["time"].rows, strict=True)
        found["time"] = Cells(found["time"].header, "", [" ".join(p).strip() for p in pairs])
    return [found[name] for name in _NAMES if name in found]


def date_order(cells: Cells, day_first: bool) -> bool | None:
    """Whether the day comes first, if known. Dates that have one reading decide the others."""
    dates = [match for cell in cells.rows if (match := _DATE.match(cell))]
    orders = {int(d[1]) > 12 for d in dates if max(int(d[1]), int(d[3])) > 12}
    return orders.pop() if len(orders) == 1 else (day_first and not orders) or None


def read_times_s(sheet: Sheet, cells: Cells, order: bool | None) -> np.ndarray:
    """[row] Unix seconds, or NaN where empty. `order` is from `date_order`."""
    times_s = np.full(len(cells.rows), np.nan)
    for row, cell in enumerate(cells.rows):
        try:
            times_s[row] = math.nan if is_blank(cell) else _seconds(cell, order)
        except ValueError:
            raise InputError(
                f"{sheet.where(row)}: {cells.header} = {cell[:40]!r} is not a time with one "
                "reading. Write it as 2026-03-29T12:26:00, or as Unix seconds with all digits."
            ) from None
    if _are_serial_dates(cells, times_s[np.isfinite(times_s)]):
        return np.round((times_s - _SERIAL_1970) * 86_400, 1)
    return times_s


def _are_serial_dates(cells: Cells, values: np.ndarray) -> bool:
    """Whether these are a spreadsheet's days from 2000 to 2099, and not seconds of a day."""
    header = plain(cells.header)
    if not (len(values) and values.min() >= 36_526 and values.max() < 73_051):
        return False
    if re.search(r"(s|sec|unix)$", header) or any(":" in cell for cell in cells.rows):
        return False
    return "date" in header or any(re.search(r"[.,]\d{4}", cell) for cell in cells.rows)


@lru_cache(maxsize=4096)
def _seconds(cell: str, day_first: bool | None) -> float:
    cell = cell.removeprefix("'")
    if re.fullmatch(r"(19|20)\d{12}", cell):
        cell = f"{cell[:8]}T{cell[8:]}"
    if re.fullmatch(r"\d{1,3}([, .])\d{3}(\1\d{3}){2,}", cell):
        cell = re.sub(r"\D", "", cell)
    if re.fullmatch(r"-?\d{1,20}([.,]\d*)?|\d[.,]\d{8,}[eE]\+?\d\d?", cell):
        value = float(cell.replace(",", "."))
        while value > 1e11:  # milliseconds, microseconds or nanoseconds
            value /= 1e3
        return value
    cell = _CLOCK.sub(_with_24_hours, cell, count=1)
    if _CLOCK.fullmatch(cell):  # with no date, it only orders the reports
        return parse_time(f"1970-01-01 {cell}").timestamp()
    if (date := _DATE.match(cell)) and day_first is not None:
        day, month = (date[1], date[3]) if day_first else (date[3], date[1])
        cell = f"{('20' + date[4])[-4:]}-{month:0>2}-{day:0>2}{cell[date.end() :]}"
    return parse_time(cell).timestamp()


def _with_24_hours(clock: re.Match[str]) -> str:
    hour = int(clock[1]) % 12 + 12 * (clock[3] in "Pp") if clock[3] else int(clock[1])
    return f"{hour:02}{clock[2]}"
