"""Legends that fit their room and cover no data."""

import math
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.layout_engine import ConstrainedLayoutEngine, TightLayoutEngine
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.transforms import Bbox, ScaledTranslation

from channels.errors import InputWarning
from linksim.report.wrapping import wrapped

Entries = Sequence[tuple[Any, str]]
"""Each entry's artist and name."""

_SCALES, _SMALLEST_PT = (1, 0.9, 0.8, 0.7, 0.6), 6
# Of the height of a panel with its labels: what a legend should take at most, and what it may.
_MODEST, _TOO_MUCH = 0.27, 0.6
_GAP_PT = 3
_HINTED = 1.05  # text that is fitted to pixels can be this much wider than its outline
_TIGHT = {"columnspacing": 1.0, "handletextpad": 0.5, "labelspacing": 0.3, "borderaxespad": 0}


def in_rows(
    make: Callable[..., Legend], entries: Entries, title: str, width_in: float, size_pt: float
) -> Legend:
    """A legend in as many columns as fit this width. `make` is a `legend` method."""
    beside_em = rcParams["legend.handlelength"] + rcParams["legend.handletextpad"]
    room_in = width_in / _HINTED - 2 * rcParams["legend.borderpad"] * size_pt / 72
    named = [
        (handle, wrapped(name, room_in - beside_em * size_pt / 72, size_pt=size_pt))
        for handle, name in entries
    ]
    title, columns = wrapped(title, room_in, size_pt=size_pt), len(named)
    while True:
        columns = math.ceil(len(named) / math.ceil(len(named) / columns))  # even rows
        # Matplotlib fills column by column, but a wide legend is read row by row.
        order = sorted(range(len(named)), key=lambda number: number % columns)
        handles, names = zip(*(named[number] for number in order), strict=True)
        legend = make(
            handles, names, ncols=columns, title=title, fontsize=size_pt, title_fontsize=size_pt
        )
        excess = legend.get_window_extent().width / legend.figure.dpi / width_in
        if excess <= 1 or columns == 1:
            return legend
        legend.remove()
        columns = min(columns - 1, math.ceil(columns / excess))


def usual_size_pt() -> float:
    return FontProperties(size=rcParams["legend.fontsize"]).get_size_in_points()


def add_legend(axes: Axes, entries: Entries, title: str) -> None:
    """Put a legend in a free part of a caller's axes, or else under them.

    Its font shrinks only if it would take too much of the page either way.
    """
    page: Any = axes.get_figure(root=True)
    if engine := page.get_layout_engine():
        engine.execute(page)  # or the axes would not have their final size
    room = _extent(axes)
    if earlier := axes.get_legend():
        earlier.remove()
    usual = usual_size_pt()
    for size_pt in dict.fromkeys(max(usual * s, min(usual, _SMALLEST_PT)) for s in _SCALES):
        if _fits_inside(axes, entries, title, size_pt):
            return
        legend = _under(axes, entries, title, size_pt)
        if (box := legend.get_window_extent()).height <= _MODEST * room.height:
            break
    if box.height > _TOO_MUCH * room.height or box.width > room.width:
        warnings.warn(
            f"A legend of {len(entries)} entries leaves too little room for the plot. Enlarge the "
            "figure, shorten the entries with labels, or give legend=False.",
            InputWarning,
            stacklevel=8,
        )
    if not isinstance(engine, ConstrainedLayoutEngine | TightLayoutEngine):
        _make_room(axes, room.y0 - box.y0)


def _fits_inside(axes: Axes, entries: Entries, title: str, size_pt: float) -> bool:
    """If so, the legend is left there."""
    handles = [handle for handle, _ in entries]
    heading, *names = (wrapped(text, 99) for text in (title, *(name for _, name in entries)))
    legend = axes.legend(handles, names, title=heading, fontsize=size_pt, title_fontsize=size_pt)
    box = legend.get_window_extent()
    inside = axes.bbox.contains(*box.min) and axes.bbox.contains(*box.max)
    if inside and not _covers_data(axes, box):
        return True
    legend.remove()
    return False


def _covers_data(axes: Axes, box: Bbox) -> bool:
    """Whether anything that is drawn here, or in twin axes, reaches into the box."""
    pixels = axes.figure.dpi / 72

    def reaches(line: Line2D) -> bool:
        path = line.get_transform().transform_path(line.get_path())
        if line.get_linestyle() != "None" and path.intersects_bbox(box.padded(pixels), False):
            return True
        around = box.padded((line.get_markersize() / 2 + 1) * pixels)
        return line.get_marker() != "None" and around.count_contains(path.vertices) > 0

    for twin in (other for other in axes.figure.axes if other.bbox.overlaps(box)):
        others = (*twin.collections, *twin.patches, *twin.texts, *twin.images)
        extents = filter(None, (artist.get_tightbbox() for artist in others))
        if any(map(reaches, twin.lines)) or any(map(box.overlaps, extents)):
            return True
    return False


def _under(axes: Axes, entries: Entries, title: str, size_pt: float) -> Legend:
    """Under the x axis's label. It may reach as far left as the y axis's."""
    if earlier := axes.get_legend():
        earlier.remove()
    page: Any = axes.get_figure(root=True)
    extent = _extent(axes, on_page=False)
    drop_in = (axes.bbox.y0 - extent.y0) / page.dpi + _GAP_PT / 72
    below = axes.transAxes + ScaledTranslation(0, -drop_in, page.dpi_scale_trans)
    make = partial(
        axes.legend, loc="upper center", bbox_to_anchor=(0.5, 0), bbox_transform=below, **_TIGHT
    )
    make = partial(make, markerscale=rcParams["legend.markerscale"] * size_pt / usual_size_pt())
    width_in = (axes.bbox.x1 - max(extent.x0, 0)) / page.dpi
    legend = in_rows(make, entries, title, width_in, size_pt)
    if legend.get_window_extent().width > axes.bbox.width:
        legend.set_loc("upper right")
        legend.set_bbox_to_anchor((1, 0), below)
    return legend


def _extent(axes: Axes, on_page: bool = True) -> Bbox:
    """The axes with their labels, and with any legend."""
    extent = axes.get_tightbbox(for_layout_only=True) or axes.bbox
    return (on_page and Bbox.intersection(extent, axes.figure.bbox)) or extent


def _make_room(axes: Axes, pixels: float) -> None:
    """On a page that has no layout engine to do it."""
    page: Any = axes.get_figure(root=True)
    if all(other.get_subplotspec() and other.figure is page for other in page.axes):
        # Moving these axes alone would make a later tight_layout() misjudge the margins.
        page.tight_layout(pad=0.5)
        return
    place = axes.get_position()
    lift = min(pixels / axes.figure.bbox.height, 0.8 * place.height)
    axes.set_position((place.x0, place.y0 + lift, place.width, place.height - lift))
