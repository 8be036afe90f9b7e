"""Figures whose margins are worked out from their labels, which spares a layout pass."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from linksim.report.arrange import Series
from linksim.report.style import GREY, new_figure, plain

PANEL_IN = (2.75, 2.0)
CHARACTER_IN = 0.063  # a generous mean width
LINE_IN = 0.135
MEASURED: dict[str, Any] = {"color": GREY, "marker": "o", "linestyle": "none"}
PREDICTED: dict[str, Any] = {"color": GREY}
BOUND: dict[str, Any] = {"marker": "v", "fillstyle": "none", "linestyle": "none", "markersize": 5}
_LEFT_IN, _RIGHT_IN, _BOTTOM_IN, _HANDLE_IN = 0.6, 0.15, 0.45, 0.38


def canvas(
    titles: Sequence[str],
    legend: Mapping[str, Mapping[str, Any]],
    *,
    columns: int = 3,
    panel_in: tuple[float, float] = PANEL_IN,
    below_in: float = 0,
    left_in: float = _LEFT_IN,
    note: str = "",
) -> tuple[Figure, list[Axes]]:
    """A panel for each title, under a legend. `below_in` makes room for slanted tick labels."""
    columns = min(columns, len(titles))
    rows = math.ceil(len(titles) / columns)
    width = columns * (left_in + panel_in[0] + _RIGHT_IN)
    wrapped = [_wrapped(title, panel_in[0] + _RIGHT_IN) for title in titles]
    above = 0.08 + LINE_IN * max(map(len, wrapped))
    names = [_wrapped(name, width - 2 * _HANDLE_IN) for name in legend]
    across = _legend_columns(names, width)
    tallest = max((sum(map(len, part)) for part in _split(names, across)), default=0)
    remark = _wrapped(note, width)
    foot = LINE_IN * len(remark)
    figure, grid = new_figure(
        rows,
        columns,
        panel_in=panel_in,
        margins_in=(
            left_in,
            _RIGHT_IN,
            _BOTTOM_IN + below_in + foot,
            above + 0.15 * tallest + 0.05,
        ),
        gaps_in=(left_in + _RIGHT_IN, _BOTTOM_IN + below_in + above),
    )
    panels = list(grid.flat)
    for unused in panels[len(titles) :]:
        unused.remove()
    for axes, lines in zip(panels, wrapped, strict=False):
        axes.set_title("\n".join(lines))
        # Left to itself, matplotlib measures every tick label to place these.
        axes.xaxis.set_label_coords(0.5, -(0.24 + below_in) / panel_in[1])
        axes.yaxis.set_label_coords(-(left_in - 0.18) / panel_in[0], 0.5)
    if legend:
        figure.legend(
            [Line2D([], [], **look) for look in legend.values()],
            ["\n".join(lines) for lines in names],
            loc="upper center",
            ncols=across,
            borderaxespad=0.1,
            columnspacing=1.0,
            handlelength=1.9,
            handletextpad=0.5,
            labelspacing=0.35,
        )
    if remark:
        height = 0.05 / figure.get_figheight()
        figure.text(0.5, height, "\n".join(remark), ha="center", size=7, color=GREY)
    return figure, panels[: len(titles)]


def entries(curves: Sequence[Series]) -> dict[str, dict[str, Any]]:
    """Legend entries: each series' marker on its line."""
    return {series.name: series.markers | series.line for series in curves}


def _wrapped(text: str, width_in: float) -> list[str]:
    width = int(width_in / CHARACTER_IN)
    parts = text.split("\n", 1)  # ours: a title may be broken once
    lines = (textwrap.wrap(part, width, max_lines=4, placeholder="…") for part in parts)
    return [plain(line) for part in lines for line in part]


def _legend_columns(names: list[list[str]], width_in: float) -> int:
    def width(parts: list[list[list[str]]]) -> float:
        longest = (max(len(line) for lines in part for line in lines or [""]) for part in parts)
        return sum(_HANDLE_IN + CHARACTER_IN * characters for characters in longest)

    return next((n for n in range(len(names), 1, -1) if width(_split(names, n)) <= width_in), 1)


def _split(names: list[list[str]], columns: int) -> list[list[list[str]]]:
    """As matplotlib fills a legend: down the columns, the first ones longer."""
    size, longer = divmod(len(names), columns)
    starts = [column * size + min(column, longer) for column in range(columns + 1)]
    return [names[starts[column] : starts[column + 1]] for column in range(columns)]
