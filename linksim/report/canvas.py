"""A figure's page: `canvas` gives panels to draw in, and `lay_out` fits the page around them."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path

from linksim.report.style import DPI, GREY, PaperFigure, Typeset, plain

PANEL_IN = (2.75, 2.0)
_COLUMN_IN = 3.5  # of a journal's page
_PAD_IN = 0.07
_HANDLE_IN = 0.5  # of a legend's entry, with its margins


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
        axes.set_title(_wrapped(title, panel_in[0] + 2 * _PAD_IN))
    return figure, figure.axes


def lay_out(
    figure: Figure, legend: Mapping[str, Any] | None = None, note: str = "", side: str = "upper"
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
    outside: list[Any] = [_legend(figure, entries, side)] if entries else []
    if note:
        outside.append(figure.supxlabel(_wrapped(note, width, 16), size=7, color=GREY))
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


def _legend(figure: Figure, entries: Mapping[str, Any], side: str) -> Legend:
    """In as many columns as fit across the page."""
    handles = [Line2D([], [], **h) if isinstance(h, dict) else h for h in entries.values()]
    names = [_wrapped(name, figure.get_figwidth() - _HANDLE_IN) for name in entries]
    place: Any = f"outside {side} center"
    columns = len(names)
    while True:
        columns = math.ceil(len(names) / math.ceil(len(names) / columns))  # even rows
        # Matplotlib fills column by column, but a wide legend is read row by row.
        order = sorted(range(len(names)), key=lambda number: number % columns)
        ordered = ([items[number] for number in order] for items in (handles, names))
        legend = figure.legend(*ordered, loc=place, ncols=columns)
        excess = legend.get_window_extent().width / figure.bbox.width
        if excess <= 1 or columns == 1:
            return legend
        legend.remove()
        columns = min(columns - 1, math.ceil(columns / excess))


def _wrapped(text: str, width_in: float, most_lines: int = 4) -> str:
    """Matplotlib's own wrapping knows only the page's edge, and never breaks a word."""

    def fits(line: str) -> bool:
        points, *_ = text_to_path.get_text_width_height_descent(plain(line), font, False)
        return points <= 72 * width_in

    if isinstance(text, Typeset):
        return text
    font, lines = FontProperties(), []
    for part in text.split("\n", 1):  # ours: a title may be broken once
        widths = range(int(24 * width_in), 0, -2)  # in characters, from more than can fit
        tries = (
            textwrap.wrap(part, width, max_lines=most_lines, placeholder="…") for width in widths
        )
        lines += next(filter(lambda tried: all(map(fits, tried)), tries))
    return "\n".join(map(plain, lines))
