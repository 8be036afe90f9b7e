"""The axes of a sweep plot: where points go, and the ticks."""

import math
import textwrap
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.ticker import Locator, MaxNLocator, NullLocator

from linksim.report import wording
from linksim.report.arrange import Panel, is_numeric
from linksim.report.runs import Point, spread
from linksim.report.series import Series
from linksim.report.style import PaperFigure, Typeset, plain

_LONGEST_LABEL, _MOST_LABELS, _SLANT_DEG = 30, 20, 40
_SLANTED_IN = 0.17  # from one slanted label to the next
_CHARACTER_EM = 0.605  # a generous mean width
_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")  # mathtext is slow


def positions(panel: Panel, series: Series) -> tuple[np.ndarray, list[Point]]:
    """A curve's points in the order of its sweep. Under a text label, curves stand side by side."""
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
    steps: Any = [point.setting(panel.along) if panel.along else None for point in points]
    order = np.argsort(steps if is_numeric(steps) else x)
    return x[order], [points[place] for place in order]


def x_axis(axes: Axes, panel: Panel, renamed: Callable[[str], str]) -> None:
    places = panel.places
    if not panel.numeric:
        names = [renamed(wording.label(place)) for place in places]
        ticks, labels = _labelled(panel), _horizontal_labels(axes, names)
        slanted = {"rotation": _SLANT_DEG, "ha": "right", "rotation_mode": "anchor"}
        look: dict[str, Any] = {} if labels else slanted
        labels = labels or list(map(_shortened, names))
        axes.set_xticks(ticks, [labels[tick] for tick in ticks], **look)
        axes.set_xlim(-0.5, len(places) - 0.5)
        axes.grid(False, axis="x")
        return
    axes.update_datalim([(place, 1) for place in places], updatey=False)
    if panel.axis == panel.along and _is_geometric(places):
        axes.set_xscale("log")
        marks = sorted(places)[:: math.ceil(len(places) / 8)]
        axes.set_xticks(marks, [f"{mark:g}" for mark in marks])
        axes.xaxis.set_minor_locator(NullLocator())
    elif isinstance(axes.figure, PaperFigure) and _is_round_grid(places):
        axes.set_xticks(sorted(places))
    elif axes.xaxis.isDefault_majloc and axes.get_xscale() == "linear":
        whole = all(isinstance(place, int) for place in places)
        bins: Any = 8 if isinstance(axes.figure, PaperFigure) else "auto"
        axes.xaxis.set_major_locator(MaxNLocator(bins, steps=[1, 2, 4, 5, 10], integer=whole))
    axes.autoscale_view(scaley=False)


def room_in(panel: Panel) -> float:
    """The width that a panel's text labels need."""
    return 0 if panel.numeric else _SLANTED_IN * len(_labelled(panel))


def _labelled(panel: Panel) -> list[int]:
    """The positions along x that get a label. Schemes have no legend there, so all get one."""
    count = len(panel.places)
    return spread(range(count), _MOST_LABELS if panel.axis else count)


def y_axis(axes: Axes, logarithmic: bool, low: float, high: float) -> None:
    """Set up the y axis, keeping in view whatever the axes or their twins already show."""
    twins = axes.get_shared_y_axes().get_siblings(axes)
    if logarithmic and axes.get_yscale() != "log":
        axes.set_yscale("log")
    if any(twin.has_data() for twin in twins):
        low, high = min(low, *axes.get_ylim()), max(high, *axes.get_ylim())
    axes.set_ylim(low, high)
    if not isinstance(axes.figure, PaperFigure):
        return
    if logarithmic:
        axes.yaxis.set(major_locator=_Decades(), minor_locator=NullLocator())
        axes.yaxis.set_major_formatter(_power_of_ten)
    else:
        axes.locator_params("y", steps=[1, 2, 5, 10])


class _Decades(Locator):
    """Ticks at no more than nine powers of ten, counted down from the top of the axis."""

    def __call__(self) -> list[float]:
        assert self.axis is not None
        low, high = np.log10(sorted(self.axis.get_view_interval()))
        top, bottom = math.floor(high), math.ceil(low)
        step = max(math.ceil((top - bottom) / 8), 1)
        return [10.0**power for power in range(top, bottom - 1, -step)]


def _power_of_ten(value: float, position: float) -> str:
    power = round(math.log10(value))
    if not math.isclose(value, 10.0**power) or not power:
        return f"{value:g}"
    return "10" + str(power).translate(_SUPERSCRIPT)


def _horizontal_labels(axes: Axes, names: Sequence[str]) -> list[str]:
    """The labels on up to three lines each, or none if they do not fit side by side."""
    size_in = FontProperties(size=rcParams["xtick.labelsize"]).get_size_in_points() / 72
    each_in = axes.bbox.width / axes.figure.dpi / len(names)
    width = max(int(each_in / size_in / _CHARACTER_EM), 1)
    wrapped = [
        [name] if isinstance(name, Typeset) else textwrap.wrap(name, width, break_long_words=False)
        for name in names
    ]
    if any(len(lines) > 3 or max(map(len, lines), default=0) > width for lines in wrapped):
        return []
    return ["\n".join(map(plain, lines)) for lines in wrapped]


def _shortened(name: str) -> str:
    whole = isinstance(name, Typeset) or len(name) <= _LONGEST_LABEL
    return plain(name if whole else f"{name[:14]}…{name[-14:]}")


def _is_round_grid(values: Sequence[float]) -> bool:
    """Whether the values are few, whole and evenly spaced, and so make the best ticks."""
    steps = set(np.diff(sorted(values)))
    return 3 <= len(values) <= 9 and len(steps) == 1 and all(v % 1 == 0 for v in values)


def _is_geometric(values: Sequence[float]) -> bool:
    """Whether the values are spread over a wide range more evenly in ratio than in difference."""
    if len(values) < 3 or min(values) <= 0 or max(values) < 10 * min(values):
        return False
    steps, ratios = np.diff(sorted(values)), np.diff(np.log(sorted(values)))
    return bool(ratios.max() / ratios.sum() < steps.max() / steps.sum())
