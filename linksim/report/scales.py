"""The axes of a sweep plot: where points go, and the ticks."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, NullLocator

from linksim.report import wording
from linksim.report.arrange import Panel, Series
from linksim.report.canvas import PANEL_IN
from linksim.report.runs import Point, spread
from linksim.report.style import plain

_LONGEST_LABEL, _MOST_LABELS, _SLANT_DEG = 30, 20, 40
_CHARACTER_IN = 0.063  # a generous mean width
_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")  # mathtext is slow


def positions(panel: Panel, series: Series) -> tuple[np.ndarray, list[Point]]:
    """A curve's points from left to right. Under a text label, curves stand side by side."""
    points = panel.curves[series]
    if panel.numeric:
        x = np.array([panel.x(point) for point in points], float)
    else:
        places = panel.places
        rivals = [
            other
            for other, theirs in panel.curves.items()
            if panel.axis or theirs[0].scheme == points[0].scheme
        ]
        shift = (rivals.index(series) - (len(rivals) - 1) / 2) * min(0.7 / len(rivals), 0.25)
        x = np.array([places.index(panel.x(point)) + shift for point in points])
    order = np.argsort(x)
    return x[order], [points[place] for place in order]


def x_axis(axes: Axes, panel: Panel) -> None:
    places = panel.places
    axes.set_xlabel(plain(wording.axis_name(panel.axis)) if panel.axis else "")
    if not panel.numeric:
        ticks, labels = spread(range(len(places)), _MOST_LABELS), _level_labels(panel)
        slanted = {"rotation": _SLANT_DEG, "ha": "right", "rotation_mode": "anchor"}
        look: dict[str, Any] = {} if labels else slanted
        labels = labels or list(map(plain, _labels(panel)))
        axes.set_xticks(ticks, [labels[tick] for tick in ticks], **look)
        axes.set_xlim(-0.5, len(places) - 0.5)
        axes.grid(False, axis="x")
    elif _is_geometric(places):
        axes.set_xscale("log")
        marks = sorted(places)[:: math.ceil(len(places) / 8)]
        axes.set_xticks(marks, [f"{mark:g}" for mark in marks])
        axes.xaxis.set_minor_locator(NullLocator())
    else:
        whole = all(isinstance(place, int) for place in places)
        axes.xaxis.set_major_locator(MaxNLocator(8, steps=[1, 2, 4, 5, 10], integer=whole))


def decades(axes: Axes, lowest: float, highest: float) -> None:
    """A logarithmic y axis for error rates, over whole decades."""
    top = min(math.ceil(math.log10(highest)), 0)
    bottom = min(math.floor(math.log10(lowest) + 1e-9), top - 1)
    powers = range(top, bottom - 1, -math.ceil((top - bottom) / 8))
    labels = ["10" + str(power).translate(_SUPERSCRIPT) if power else "1" for power in powers]
    axes.set_yscale("log")
    axes.set_yticks([10.0**power for power in powers], labels)
    axes.yaxis.set_minor_locator(NullLocator())
    margin = 0.03 * (top - bottom)
    axes.set_ylim(10 ** (bottom - margin), 10 ** (top + margin))


def _level_labels(panel: Panel) -> list[str]:
    """The labels on up to three lines each, or none if they do not fit side by side."""
    width = max(int(PANEL_IN[0] / len(panel.places) / _CHARACTER_IN), 1)
    labels = map(wording.label, panel.places)
    wrapped = [textwrap.wrap(text, width, break_long_words=False) for text in labels]
    if any(len(lines) > 3 or max(map(len, lines), default=0) > width for lines in wrapped):
        return []
    return ["\n".join(map(plain, lines)) for lines in wrapped]


def _labels(panel: Panel) -> list[str]:
    labels = map(wording.label, panel.places)
    return [t if len(t) <= _LONGEST_LABEL else f"{t[:14]}…{t[-14:]}" for t in labels]


def _is_geometric(values: Sequence[float]) -> bool:
    """Whether the values are spread over a wide range more evenly in ratio than in difference."""
    if len(values) < 3 or min(values) <= 0 or max(values) < 10 * min(values):
        return False
    steps, ratios = np.diff(sorted(values)), np.diff(np.log(sorted(values)))
    return bool(ratios.max() / ratios.sum() < steps.max() / steps.sum())
