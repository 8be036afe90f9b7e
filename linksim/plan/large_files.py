"""Read a large terminals file once for a whole sweep, and remember the rows that it needs."""

import os
import sys
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from channels.errors import InputError
from channels.files.excerpts import Excerpt, Extent, read_excerpt
from channels.files.terminals import KEY, Vehicles, vehicles_of
from channels.files.tracks import GAP_S, reach_m
from channels.geometry.mean_elements import parse_time
from linksim.scenario import Scenario
from linksim.scenario.sky import build_sky

_SURELY_SMALL_BYTES = 2**16  # even once it is unpacked
_MOST_REMEMBERED = 8
_remembered: dict[Hashable, Excerpt | None] = {}


def read_large_files(points: Iterable[Scenario], quiet: bool) -> dict[str, Excerpt]:
    """The excerpt of each large file that these points name."""
    needs = defaultdict(list)
    for point in points:
        if point.users.file and (extent := _extent(point)):
            needs[point.users.file].append(extent)
    found = {file: _excerpt(file, _joined(extents), quiet) for file, extents in needs.items()}
    return {file: excerpt for file, excerpt in found.items() if excerpt}


def kept_vehicles(point: Scenario) -> Vehicles | None:
    """The vehicles of a point's excerpt. None if its file is to be read whole."""
    for file, excerpt in read_large_files([point], quiet=True).items():
        return _vehicles(file, excerpt)
    return None


@lru_cache(maxsize=2)
def _vehicles(file: str, excerpt: Excerpt) -> Vehicles:
    return vehicles_of(excerpt.sheet(f"{KEY}: {file}"), excerpt.layout, True, excerpt.id_header)


def _extent(point: Scenario) -> Extent | None:
    place = point.geometry
    if place.model != "orbit" or point.channel.key:
        return None
    now_s = parse_time(str(build_sky(place, 1.0, 0.0).facts["time"])).timestamp()
    reach = reach_m(place.cell_half_width_km * 1e3) if point.users.within_cell else None
    centre = place.latitude_deg or 0.0, place.longitude_deg or 0.0
    return Extent(now_s - GAP_S, now_s + GAP_S, *centre, reach)


def _joined(extents: Sequence[Extent]) -> list[Extent]:
    """The same extents, with those of one box joined where their times overlap."""
    boxes: dict[Extent, list[Extent]] = defaultdict(list)
    for extent in sorted(extents, key=lambda one: one.start_s):
        own = boxes[replace(extent, start_s=0, end_s=0)]
        if own and extent.start_s <= own[-1].end_s:
            extent = replace(extent, start_s=own.pop().start_s)
        own.append(extent)
    return [extent for own in boxes.values() for extent in own]


def _excerpt(file: str, extents: Sequence[Extent], quiet: bool) -> Excerpt | None:
    if not (os.path.isfile(file) and os.access(file, os.R_OK)):
        return None  # the reader says what is wrong
    status = os.stat(file)
    stamp = (file, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    known = _remembered.get(stamp)
    if known.covers(extents) if known else stamp in _remembered:
        return known
    if excerpt := read_excerpt(file):
        if not excerpt.covers(extents):
            raise InputError(
                f"{KEY}: {file} has only the reports that its study needed, and this one needs "
                "other times or places. Set users.file to the whole download: the stored drops "
                "are still used."
            )
    elif status.st_size <= _SURELY_SMALL_BYTES:
        return None
    else:
        from channels.files.filtering import filter_file  # pandas is slow to import

        excerpt = filter_file(file, extents, _progress(file, quiet))
    _remembered[stamp] = excerpt
    for old in list(_remembered)[:-_MOST_REMEMBERED]:
        _remembered.pop(old, None)
    return excerpt


def _progress(file: str, quiet: bool) -> Callable[[float], None]:
    """A line for each tenth, in a terminal. A second bar would draw over that of the run."""
    shown = {0}

    def show(share: float) -> None:
        if (tenth := int(10 * share)) not in shown and sys.stderr and sys.stderr.isatty():
            shown.add(tenth)
            print(f"Reading {Path(file).name}: {10 * tenth} %", file=sys.stderr)

    return (lambda share: None) if quiet else show
