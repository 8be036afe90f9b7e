"""Summary variables over the sweep: measurement as markers with intervals, prediction as lines."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from linksim.report import bounds, capacity, meanings, satellites, scales
from linksim.report.arrange import PASS_AXIS, Panel
from linksim.report.canvas import PANEL_IN
from linksim.report.fact_sheet import span
from linksim.report.pass_totals import handovers_s
from linksim.report.quantity import Quantity
from linksim.report.runs import Point, capacity_note, llr_note, spread
from linksim.report.series import Series, entries
from linksim.report.sheet import Legend, Sheet
from linksim.report.style import GREY, MEASURED, PREDICTED

_SEMI_ANALYTIC: dict[str, Any] = {"marker": "x", "linestyle": "none", "markeredgewidth": 0.8}
_HANDOVER: dict[str, Any] = {"color": GREY, "linestyle": ":", "linewidth": 0.5, "marker": "None"}


def sweep_figure(
    sheet: Sheet, panels: Sequence[Panel], quantities: Sequence[Quantity], which_bounds: str
) -> Figure:
    """Each quantity in each panel. Artists carry a gid, such as "measured:zf" or "bound:zf"."""
    shown = spread(panels, sheet.most_panels // len(quantities))
    subplots = [(panel, quantity) for panel in shown for quantity in quantities]
    drawn = (s for panel, q in subplots for s, ps in panel.curves.items() if _is_drawn(q, ps))
    curves = list(dict.fromkeys(drawn))
    points = [point for panel in shown for point in panel.points]
    ranges = {quantity: quantity.range(points) for quantity in quantities}
    notes = [f"{len(shown)} of {len(panels)} panels."] * (len(shown) < len(panels))
    if any(_hides_a_prediction(*subplot, ranges[subplot[1]][0]) for subplot in subplots):
        notes.append("Some predictions lie below the axis.")
    if any(quantity.limit for quantity in quantities):
        notes += filter(None, [capacity_note(points)])
    if any(quantity.measured in ("sum_rate", "sinr_db") for quantity in quantities):
        notes += filter(None, [llr_note(points)])
    notes += _meanings(quantities, points)
    legend = entries(curves) if shown[0].axis or any(s.variant for s in curves) else {}
    if not any(np.isfinite(q.estimates(points, q.predicted)).any() for q in quantities):
        legend = {name: look | {"linestyle": "none"} for name, look in legend.items()}
    key = dict(_key(quantities, points))
    columns = 2 if len(subplots) == 4 else max(len(quantities), 3)
    size_in = max(PANEL_IN[0], *map(scales.room_in, shown)), PANEL_IN[1]
    grid = sheet.open([panel.title for panel, _ in subplots], columns, size_in)
    for axes, (panel, quantity) in zip(grid, subplots, strict=True):
        ours = panel.axis and not {panel.axis, panel.x_label} & sheet.labels.keys()
        qualifier = meanings.axis_qualifier(str(panel.axis), panel.points) if ours else ""
        sheet.name_axes(axes, panel.x_label + qualifier, quantity.label)
        scales.y_axis(axes, quantity.scale == "log", *ranges[quantity])
        for series in _distinct(panel, quantity):
            _draw(axes, panel, series, quantity)
        legend |= capacity.draw(axes, panel, quantity.limit)
        for time_s in _shared_handovers_s(panel):
            axes.axvline(time_s, **_HANDOVER, zorder=1, gid="handover")
            key["handover"] = _HANDOVER
        scales.x_axis(axes, panel, sheet.text)
        bounds.draw(axes, marked := bounds.chosen(panel, quantity, which_bounds))
        if any(np.isfinite(y).any() for _, y in marked.values()):
            key["upper bound" + " (no errors)" * (quantity.scale == "log")] = bounds.key_entry()
    return sheet.finish(legend | key, " ".join(notes))


def _meanings(quantities: Sequence[Quantity], points: Sequence[Point]) -> list[str]:
    """What the axes have no room to say."""
    names, notes = {quantity.measured for quantity in quantities}, []
    if "ber" in names and (counted := meanings.ber_counted(points)):
        notes.append(f"Bit error rate {counted}.")
    if names & {"outage", "terminal_rate_p5"}:
        notes.append("Starved terminals are those that a drop never serves.")
    if "outage" in names:
        threshold = span([point.setting("run.outage_sinr_db") or 0 for point in points])
        notes.append(f"Outage is an SINR under {threshold} dB, and leaves them out.")
    if "terminal_rate_p5" in names:
        notes.append("Their rates count as zero.")
    if names & {"outage", "sinr_db"}:
        notes.append(meanings.intervals_note(points))
    notes.append(meanings.few_drops_note(points, names))
    if "signal_power" in names:
        notes.append("Powers are over the nominal noise.")
    if any(quantity.measured and quantity.predicted for quantity in quantities):
        notes += [meanings.prediction_note(points), *satellites.blank_prediction_notes(points)]
    if any(quantity.over_reuse for quantity in quantities):
        factors = span([point.reuse_factor for point in points])
        notes.append(f"The Shannon sum rate over the reuse factor ({factors}).")
    elif names & {"sum_rate", "goodput", "terminal_rate_p5"}:
        notes.append(meanings.reuse_note(points))
    return [*filter(None, notes), *meanings.level_notes(points), *satellites.plot_notes(points)]


def _draw(axes: Axes, panel: Panel, series: Series, quantity: Quantity) -> None:
    x, points = scales.positions(panel, series)
    width, size = rcParams["lines.linewidth"], rcParams["lines.markersize"]
    # An interval that reaches zero runs off the foot of a logarithmic axis.
    foot = {"log": 1e-30, "dB": -300}.get(quantity.scale, np.nan)

    def plot(kind: str, x: np.ndarray, y: np.ndarray, **look: Any) -> None:
        if np.isfinite(y).any():
            look = {"color": series.color, "marker": "None"} | look
            axes.plot(x, y, **look, gid=f"{kind}:{series.name}")

    def whiskers(kind: str, value: np.ndarray, low: np.ndarray, high: np.ndarray) -> None:
        ends = np.array([np.fmax(low, foot), high, np.full(len(x), np.nan)])
        ends[:, np.isnan(value) | np.isnan(high)] = np.nan
        plot(kind, x.repeat(3), ends.T.ravel(), linewidth=0.7 * width, linestyle="-")

    predicted = quantity.estimates(points, quantity.predicted)[0]
    if quantity.scale == "log":
        predicted = np.maximum(predicted, 1e-300)
    if panel.numeric and len(x) > 1:
        shared = len(_distinct(panel, quantity)) < len(panel.curves)
        plot("predicted", x, predicted, **series.line | ({"color": GREY} if shared else {}))
    else:
        dash = {"marker": "_", "markersize": 2.75 * size, "markeredgewidth": width}
        plot("predicted", x, predicted, **dash, linestyle="none")
    value, low, high = quantity.estimates(points, quantity.measured)
    if panel.numeric and not np.isfinite(predicted).any():
        # Thin, so that this guide for the eye is not taken for a prediction.
        plot("guide", x, value, **series.line, linewidth=0.5 * width, alpha=0.7)
    whiskers("interval", value, low, high)
    plot("measured", x, value, **series.markers, zorder=3)
    value, low, high = quantity.estimates(points, quantity.semi_analytic)
    whiskers("semi-analytic interval", value, low, high)
    plot("semi-analytic", x, value, **_SEMI_ANALYTIC)


def _shared_handovers_s(panel: Panel) -> list[float]:
    """The handovers of a panel over time, if all its curves have the same."""
    if panel.axis != PASS_AXIS:
        return []
    first, *others = map(handovers_s, panel.curves.values())
    return first if all(one == first for one in others) else []


def _is_drawn(quantity: Quantity, points: Sequence[Point]) -> bool:
    """An uncoded curve has no BLER, for example, and so gets no entry in that plot's legend."""
    names = quantity.measured, quantity.predicted, quantity.semi_analytic
    return not all(np.isnan(quantity.estimates(points, name)).all() for name in names)


def _distinct(panel: Panel, quantity: Quantity) -> list[Series]:
    """A fact that the schemes have in common is drawn once."""
    if quantity.measured:
        return list(panel.curves)
    facts = {tuple(p[quantity.predicted] for p in ps): s for s, ps in panel.curves.items()}
    return list(facts.values())


def _hides_a_prediction(panel: Panel, quantity: Quantity, bottom: float) -> bool:
    """Whether a predicted curve lies wholly outside the axes, so that nothing of it shows."""
    under = (quantity.estimates(ps, quantity.predicted)[0] < bottom for ps in panel.curves.values())
    return any(map(np.all if panel.numeric else np.any, under))


def _key(quantities: Sequence[Quantity], points: Sequence[Point]) -> Legend:
    """Legend entries for the kinds of mark that are drawn."""
    key = {}
    for quantity in (quantity for quantity in quantities if quantity.measured):
        uncoded = " (uncoded)" * (quantity.scale == "log" and any(p.coded for p in points))
        if np.isfinite(quantity.estimates(points, quantity.measured)[0]).any():
            key["measured"] = MEASURED
        if np.isfinite(quantity.estimates(points, quantity.predicted)).any():
            key[f"predicted{uncoded}"] = PREDICTED
        if np.isfinite(quantity.estimates(points, quantity.semi_analytic)).any():
            key[f"semi-analytic{uncoded}"] = _SEMI_ANALYTIC | {"color": GREY}
    return {} if list(key) == ["measured"] else key  # nothing to tell it from
