"""Summary variables over the sweep: measurement as markers with intervals, prediction as lines."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from linksim.report import scales
from linksim.report.arrange import Panel, Series, entries
from linksim.report.canvas import canvas, lay_out
from linksim.report.runs import Point, spread
from linksim.report.style import BOUND, GREY, MEASURED, PREDICTED
from linksim.report.wording import SMALLEST_RATE

_MOST_PANELS = 12
_SEMI_ANALYTIC: dict[str, Any] = {"marker": "x", "linestyle": "none", "markeredgewidth": 0.8}
_UNDER_DB, _UNDER_DECADES = 10, 2  # how far a prediction may pull an axis under the measurements


@dataclass(frozen=True)
class Quantity:
    """What goes along y: names of variables. Without `measured`, `predicted` is a plain fact."""

    label: str
    measured: str = ""
    predicted: str = ""
    semi_analytic: str = ""
    scale: Literal["from zero", "free", "dB", "log"] = "from zero"
    convert: Callable[[float], float] = float

    def estimates(self, points: Sequence[Point], name: str) -> np.ndarray:
        """[value | low | high, point]"""
        return np.array([list(map(self.convert, point.estimate(name))) for point in points]).T

    def in_use(self, points: Sequence[Point]) -> bool:
        return bool(np.isfinite(self.estimates(points, self.measured)).any())


def sweep_figure(panels: Sequence[Panel], quantities: Sequence[Quantity], columns: int) -> Figure:
    """Each quantity in each panel. Artists carry a gid, such as "measured:zf" or "bound:zf"."""
    shown = spread(panels, _MOST_PANELS // len(quantities))
    cells = [(panel, quantity) for panel in shown for quantity in quantities]
    curves = list(dict.fromkeys(series for panel in shown for series in panel.curves))
    points = [point for panel in shown for curve in panel.curves.values() for point in curve]
    labelled = len({point.run for point in points}) == 1 and not shown[0].axis
    limits = {quantity: _limits(quantity, points) for quantity in quantities}
    notes = [f"{len(shown)} of {len(panels)} panels."] * (len(shown) < len(panels))
    if any(_hides_a_prediction(*cell, limits[cell[1]][0]) for cell in cells):
        notes.append("Some predictions lie below the axis.")
    legend = {} if labelled else entries(curves)
    if not any(np.isfinite(q.estimates(points, q.predicted)).any() for q in quantities):
        legend = {name: look | {"linestyle": "none"} for name, look in legend.items()}
    figure, grid = canvas([panel.title for panel, _ in cells], 2 if len(cells) == 4 else columns)
    for axes, (panel, quantity) in zip(grid, cells, strict=True):
        axes.set_ylabel(quantity.label)
        if quantity.scale == "log":
            scales.decades(axes, *limits[quantity])
        else:
            axes.set_ylim(*limits[quantity])
            axes.locator_params("y", steps=[1, 2, 5, 10])
        for series in _distinct(panel, quantity):
            _draw(axes, panel, series, quantity)
        scales.x_axis(axes, panel)
    return lay_out(figure, legend | _key(quantities, points), " ".join(notes))


def _draw(axes: Axes, panel: Panel, series: Series, quantity: Quantity) -> None:
    x, points = scales.positions(panel, series)
    bottom = axes.get_ylim()[0]

    def plot(kind: str, x: np.ndarray, y: np.ndarray, **look: Any) -> None:
        if np.isfinite(y).any():
            look.setdefault("color", series.color)
            axes.plot(x, y, **look, gid=f"{kind}:{series.name}")

    def whiskers(kind: str, value: np.ndarray, low: np.ndarray, high: np.ndarray) -> None:
        # An interval that reaches zero runs off the foot of a logarithmic axis.
        ends = np.array([np.fmax(low, bottom), high, np.full(len(x), np.nan)])
        ends[:, ~(value >= bottom) | np.isnan(high)] = np.nan
        plot(kind, x.repeat(3), ends.T.ravel(), linewidth=0.8)

    predicted = quantity.estimates(points, quantity.predicted)[0]
    if quantity.scale == "log":
        predicted = np.maximum(predicted, 1e-300)
    if panel.numeric and len(x) > 1:
        shared = len(_distinct(panel, quantity)) < len(panel.curves)
        plot("predicted", x, predicted, **series.line | ({"color": GREY} if shared else {}))
    else:
        dash = {"marker": "_", "markersize": 11, "markeredgewidth": 1.1, "linestyle": "none"}
        plot("predicted", x, predicted, **dash)
    value, low, high = quantity.estimates(points, quantity.measured)
    if panel.numeric and not np.isfinite(predicted).any():
        # Faint, so that this guide for the eye is not taken for a prediction.
        plot("guide", x, value, linewidth=0.5, alpha=0.5)
    whiskers("interval", value, low, high)
    plot("measured", x, value, **series.markers, zorder=3, clip_on=False)
    plot("bound", x, np.where(np.isnan(value), high, np.nan), **BOUND, zorder=3)
    value, low, high = quantity.estimates(points, quantity.semi_analytic)
    whiskers("semi-analytic interval", value, low, high)
    plot("semi-analytic", x, np.where(value >= SMALLEST_RATE, value, np.nan), **_SEMI_ANALYTIC)


def _distinct(panel: Panel, quantity: Quantity) -> list[Series]:
    """A fact that the schemes have in common is drawn once."""
    if quantity.measured:
        return list(panel.curves)
    facts = {tuple(p[quantity.predicted] for p in ps): s for s, ps in panel.curves.items()}
    return list(facts.values())


def _hides_a_prediction(panel: Panel, quantity: Quantity, lowest: float) -> bool:
    """A line that leaves the axes shows where it goes. One that never enters them does not."""
    bottom = 10 ** np.floor(np.log10(lowest) + 1e-9) if quantity.scale == "log" else lowest
    under = (quantity.estimates(ps, quantity.predicted)[0] < bottom for ps in panel.curves.values())
    return any(map(np.all if panel.numeric else np.any, under))


def _key(quantities: Sequence[Quantity], points: Sequence[Point]) -> dict[str, dict[str, Any]]:
    """Legend entries for the kinds of mark that are drawn."""
    key = {}
    for quantity in (quantity for quantity in quantities if quantity.measured):
        uncoded = ", uncoded" * (quantity.scale == "log" and any(p.coded for p in points))
        value, _, high = quantity.estimates(points, quantity.measured)
        if np.isfinite(value).any():
            key["measured"] = MEASURED
        if np.isfinite(quantity.estimates(points, quantity.predicted)).any():
            key[f"predicted{uncoded}"] = PREDICTED
        if (np.isnan(value) & np.isfinite(high)).any():
            key["upper bound"] = BOUND | {"color": GREY}
        if np.isfinite(quantity.estimates(points, quantity.semi_analytic)).any():
            key[f"semi-analytic{uncoded}"] = _SEMI_ANALYTIC | {"color": GREY}
    return key


def _limits(quantity: Quantity, points: Sequence[Point]) -> tuple[float, float]:
    """One range for all panels. It holds every measurement and bound."""
    measured, predicted, semi = (
        numbers[np.isfinite(numbers) & ((numbers > 0) | (quantity.scale != "log"))]
        for name in (quantity.measured, quantity.predicted, quantity.semi_analytic)
        for numbers in [quantity.estimates(points, name)]
    )
    everything = np.concatenate([measured, predicted, semi])
    if not everything.size:
        return 0, 1
    low, high = float(everything.min()), float(everything.max())
    if quantity.scale == "log":
        value, _, bound = quantity.estimates(points, quantity.measured)
        marks = float(np.nanmin(np.where(np.isnan(value), bound, value)))
        if (quantity.estimates(points, quantity.predicted) == 0).any():  # too small for a float
            low = 0
        reach = SMALLEST_RATE if semi.size else max(marks / 10**_UNDER_DECADES, SMALLEST_RATE)
        return min(max(low, reach), marks), high
    if quantity.scale == "dB" and measured.size:
        low = max(low, measured.min() - _UNDER_DB)
    if quantity.scale == "from zero":
        return 0, max(1.06 * high, 0.1)
    margin = max(0.06 * (high - low), 0.5)
    return low - margin, high + margin
