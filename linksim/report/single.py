"""One figure on request: the arguments of `linksim.figure`, checked and carried out."""

import threading
import warnings
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from channels.errors import InputError, InputWarning, suggest
from linksim.report import figures, wording
from linksim.report.runs import Run, all_points
from linksim.report.series import STYLE_KEYS, Choices
from linksim.report.series_styles import pair
from linksim.report.sheet import GivenAxes, Sheet
from linksim.report.style import PaperFigure, paper_style
from linksim.results.layout import PLOT_NAMES

# Words of the key. Like the names of schemes, they may be labelled where they are not drawn.
_KEY = ("measured", "predicted", "semi-analytic", "upper bound", "sum capacity")


def single_figure(
    runs: Sequence[Run],
    kind: str,
    ax: Any,
    x: str | None,
    curves: str | Sequence[str] | None,
    labels: Mapping[str, str | None],
    styles: Mapping[str, Mapping[str, Any]],
    bounds: Any,
    legend: bool,
) -> Figure:
    _check_kind(runs, kind)
    if bounds not in ("auto", "all", "none"):
        raise InputError(f'bounds = {bounds!r}: it must be "auto", "all" or "none".')
    if kind not in figures.SWEEPS and (x or curves or bounds != "auto"):
        raise InputError(f'"{kind}" is no plot over the sweep, so it takes no x, curves or bounds.')
    if not isinstance(x, str | None):
        raise InputError('x must be a name, such as "link.tx_power_dbm".')
    _check_labels(labels)
    _check_styles(styles)
    grid = _axes(ax)
    sheet = GivenAxes(grid, labels, legend) if grid else Sheet(labels, legend)
    taken = [pair(line.get_color(), line.get_marker()) for axes in grid for line in axes.lines]
    keys = None if curves is None else [curves] if isinstance(curves, str) else list(curves)
    with nullcontext() if grid else paper_style():
        figure = figures.draw(runs, kind, sheet, Choices(x, keys, bounds, styles, taken))
    drawn = {(line.get_gid() or "").partition(":")[2] for a in sheet.grid for line in a.lines}
    names = _names(runs) | drawn
    for argument, unknown in (("labels", sheet.unused - {*_KEY}), ("styles", set(styles))):
        for name in sorted(unknown - names):
            message = f"{argument} has {name!r}, which this plot has not. "
            warnings.warn(message + suggest(name, sorted(names - {""})), InputWarning, stacklevel=3)
    # Windows can be made only in the main thread.
    in_main_thread = threading.current_thread() is threading.main_thread()
    if not grid and in_main_thread and isinstance(figure, PaperFigure):
        figure.join_pyplot()
    return figure


def _names(runs: Sequence[Run]) -> set[str]:
    names = {name for run in runs for name in (run.name, *run.all_schemes, *run.axes)}
    return names | {wording.place({k: v}) for p in all_points(runs) for k, v in p.where.items()}


def _check_kind(runs: Sequence[Run], kind: str) -> None:
    if not isinstance(kind, str) or kind not in PLOT_NAMES:
        raise InputError(f"There is no plot {kind!r}. {suggest(str(kind), list(PLOT_NAMES))}")
    if kind not in (there := figures.kinds(runs)):
        raise InputError(f'These results have nothing for "{kind}". They have: {", ".join(there)}.')


def _check_labels(labels: Any) -> None:
    if not isinstance(labels, Mapping) or not all(
        name and isinstance(name, str) and isinstance(text, str | None)
        for name, text in labels.items()
    ):
        raise InputError('labels must be a dict of texts, such as {"stab+sds": "Proposed"}.')


def _check_styles(styles: Any) -> None:
    if not isinstance(styles, Mapping) or not all(
        name and isinstance(style, Mapping) and set(style) <= set(STYLE_KEYS)
        for name, style in styles.items()
    ):
        raise InputError(
            f'styles must be like {{"zf": {{"color": "black"}}}}, with {", ".join(STYLE_KEYS)}.'
        )
    for name, style in styles.items():
        try:
            Line2D([], [], **style)
        except ValueError as error:
            raise InputError(f"styles[{name!r}]: {error}") from None


def _axes(ax: Any) -> list[Axes]:
    grid = [] if ax is None else list(np.ravel(ax))
    if ax is not None and not (grid and all(isinstance(axes, Axes) for axes in grid)):
        raise InputError("ax must be Matplotlib axes, or a list of them with one for each panel.")
    return grid
