"""Upper bounds: a curve's own marker, with an arrow that hangs from it."""

from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.path import Path
from matplotlib.transforms import ScaledTranslation

from linksim.report import scales
from linksim.report.arrange import Panel
from linksim.report.quantity import Quantity
from linksim.report.series import Series
from linksim.report.style import GREY

Bounds = dict[Series, tuple[np.ndarray, np.ndarray]]
"""x and y of each curve's points, with NaN for y where there is no bound to draw."""

_CODES = [Path.MOVETO, Path.LINETO, Path.MOVETO, Path.LINETO, Path.LINETO]
_ARROW = Path([(0, -0.15), (0, -1), (-0.17, -0.7), (0, -1), (0.17, -0.7)], _CODES)
_CENTRED = Path(np.add(_ARROW.vertices, (0, 0.575)), _CODES)
_LINE: dict[str, Any] = {"linestyle": "none", "fillstyle": "none", "markeredgewidth": 0.8}
_NEAR = 0.08  # of the axis: bounds nearer than this cover each other


def key_entry() -> dict[str, Any]:
    size = 2 * rcParams["lines.markersize"]
    return _LINE | {"marker": _CENTRED, "color": GREY, "markersize": size}


def chosen(panel: Panel, quantity: Quantity, which: str) -> Bounds:
    """Choose the error-free points that are drawn as upper bounds.

    A row of them would look like an error floor. So "auto" keeps only those beside a point with
    errors, or the two ends of a curve that has none.
    """
    found = {}
    for series in panel.curves:
        x, points = scales.positions(panel, series)
        value, _, high = quantity.estimates(points, quantity.measured)
        keep = np.isnan(value) & (which != "none")
        if which == "auto" and quantity.scale == "log" and panel.numeric:
            counted = np.pad(np.isfinite(value), 1, constant_values=np.isnan(value).all())
            keep &= counted[:-2] | counted[2:]
        found[series] = x, np.where(keep, high, np.nan)
    return found


def draw(axes: Axes, bounds: Bounds) -> None:
    size = rcParams["lines.markersize"]
    for series, places in _side_by_side(axes, bounds).items():
        shift = ScaledTranslation(1.15 * size * places / 72, 0, axes.figure.dpi_scale_trans)
        arrow = _LINE | {"marker": _ARROW, "color": series.color, "markersize": 5.5 * size}
        for kind, look in (("arrow", arrow), ("bound", series.markers)):
            (line,) = axes.plot(*bounds[series], **look, zorder=3, gid=f"{kind}:{series.name}")
            line.set_transform(axes.transData + shift)


def _side_by_side(axes: Axes, bounds: Bounds) -> dict[Series, float]:
    """How many markers' widths each curve's bounds move sideways, to stay in sight."""
    to_axes = axes.transScale + axes.transLimits
    marks = {
        series: (x[seen], to_axes.transform(np.column_stack([x, y])[seen])[:, 1])
        for series, (x, y) in bounds.items()
        if (seen := np.isfinite(y)).any()
    }
    rivals = {
        series: [
            other
            for other, (u, v) in marks.items()
            if other != series and ((x[:, None] == u) & (abs(y[:, None] - v) < _NEAR)).any()
        ]
        for series, (x, y) in marks.items()
    }
    slots: dict[Series, int] = {}
    for series, others in rivals.items():
        slots[series] = min(set(range(len(marks))) - {slots.get(other) for other in others})
    last = max(slots.values(), default=0)
    squeeze = min(1, 4 / max(last, 1))  # or they would stray to the next point
    return {s: squeeze * (slot - last / 2) * bool(rivals[s]) for s, slot in slots.items()}
