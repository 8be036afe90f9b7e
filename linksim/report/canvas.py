"""A figure's page: `canvas` gives panels to draw in, and `lay_out` fits the page around them."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.legend import Legend
from matplotlib.lines import Line2D

from linksim.report.legend import in_rows, usual_size_pt
from linksim.report.style import DPI, GREY, PaperFigure
from linksim.report.wrapping import wrapped

PANEL_IN = (2.75, 2.0)
_COLUMN_IN = 3.5  # of a journal's page
_PAD_IN = 0.07


def canvas(
    titles: Sequence[str], columns: int = 3, panel_in: tuple[float, float] = PANEL_IN, **share: Any
) -> tuple[Figure, list[Axes]]:
    """A panel for each title. They fill the page until `lay_out` makes room between them."""
    columns = min(columns, len(titles))
    rows = math.ceil(len(titles) / columns)
    figure = PaperFigure((columns * panel_in[0], rows * panel_in[1]), dpi=DPI)
    FigureCanvasAgg(figure)
    figure.subplots_adjust(0, 0, 1, 1, 0, 0)
    figure.subplots(rows, columns, **share)
    for unused in figure.axes[len(titles) :]:
        unused.remove()
    for axes, title in zip(figure.axes, titles, strict=True):
        axes.set_title(wrapped(title, panel_in[0] + 2 * _PAD_IN))
    return figure, figure.axes


def lay_out(
    figure: Figure,
    legend: Mapping[str, Any] | None = None,
    note: str = "",
    side: str = "upper",
    legend_title: str = "",
) -> Figure:
    """Add a legend and a note, and grow the page so that no label takes room from a panel.

    The legend has the artists that carry a label, then `legend`. That is where a user's names go,
    each with an artist or with the arguments of a line.
    """
    width, height = _size_with_labels_in(figure)
    figure.set_size_inches(width, height)
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    entries.update(legend or {})
    outside: list[Any] = [_legend(figure, entries, side, legend_title)] if entries else []
    if note:
        outside.append(figure.supxlabel(wrapped(note, width, 16), size=7, color=GREY))
    height += sum(part.get_window_extent().height / DPI + 2 * _PAD_IN for part in outside)
    figure.set_figheight(height)
    # Run once and not attached, or every file that is saved would pay for it again.
    ConstrainedLayoutEngine(w_pad=_PAD_IN, h_pad=_PAD_IN, wspace=0, hspace=0).execute(figure)
    return figure


def _size_with_labels_in(figure: Figure) -> tuple[float, float]:
    """The layout engine shares out a given page, so long labels need a larger one."""
    panels: list[Any] = figure.axes
    sizes_in = np.zeros((*panels[0].get_gridspec().get_geometry(), 2))  # [row, column, x | y]
    for size_in, axes in zip(sizes_in.reshape(-1, 2), panels, strict=False):
        size_in[:] = axes.get_tightbbox(for_layout_only=True).size / DPI + 2 * _PAD_IN
    return max(sizes_in[..., 0].max(axis=0).sum(), _COLUMN_IN), sizes_in[..., 1].max(axis=1).sum()


def _legend(figure: Figure, entries: Mapping[str, Any], side: str, title: str) -> Legend:
    named = [(Line2D([], [], **h) if isinstance(h, dict) else h, n) for n, h in entries.items()]
    place: Any = f"outside {side} center"
    make = partial(figure.legend, loc=place)
    return in_rows(make, named, title, figure.get_figwidth(), usual_size_pt())
