"""Plots of single users, from a bounded sample of the per-user records."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from linksim.report import meanings, satellites, wording
from linksim.report.runs import Point, spread
from linksim.report.series import Series, entries
from linksim.report.sheet import Sheet
from linksim.report.style import MEASURED, PREDICTED
from linksim.statistics.intervals import detectable, frames_served

_SCATTER_POINTS, _SCATTER_USERS, _RATE_USERS = 8, 2000, 50_000  # for each series
_EDGE_DB = 10  # about how far the axes reach under the floor


def sinr_figure(sheet: Sheet, curves: Mapping[Series, list[Point]]) -> Figure:
    """Each user's measured SINR against its prediction. Under the floor there is no number."""
    samples = {series: _sinr_sample(points) for series, points in curves.items()}
    measured, predicted, floor = np.hstack(list(samples.values()))
    hidden = ~(measured > floor)
    shown = np.concatenate([np.fmax(measured, floor), predicted[np.isfinite(predicted)]])
    edge = 10 * np.round((floor.min() - _EDGE_DB) / 10)
    low, high = max(shown.min(), edge), shown.max()
    key: dict[str, dict] = {"equal": PREDICTED | {"linewidth": 0.7}}
    if hidden.any():
        key["under the floor"] = MEASURED | {"marker": "v"}
    note = f"{len(measured)} users, {hidden.sum() or 'none'} of them under the floor."
    if (predicted < edge).any():
        note += f" Predictions under {edge:.0f} dB are drawn there.".replace("-", "−")
    note = f"{note} {meanings.prediction_note(_points(curves))}"
    legend = {series.name: series.markers for series in curves} | key
    (axes,) = sheet.open([""], panel_in=(2.85, 2.85))
    for series, (measured, predicted, floor) in samples.items():
        x, seen = np.maximum(predicted, edge), measured > floor
        dots: dict = series.markers | {"markersize": 1.8, "markeredgewidth": 0.3, "alpha": 0.5}
        axes.plot(x[seen], measured[seen], **dots, rasterized=True, gid=f"measured:{series.name}")
        marks: dict = series.markers | {"marker": "v", "markersize": 3, "markeredgewidth": 0.4}
        axes.plot(x[~seen], floor[~seen], **marks, rasterized=True, gid=f"bound:{series.name}")
    margin = max(0.04 * (high - low), 0.5)
    ends = (low - margin, high + margin)
    axes.plot(ends, ends, **key["equal"])
    axes.set(xlim=ends, ylim=ends)
    sheet.name_axes(axes, "Predicted SINR (dB)", "Measured SINR (dB)")
    return sheet.finish(legend, note)


def rate_figure(sheet: Sheet, curves: Mapping[Series, list[Point]]) -> Figure:
    """The distribution of the served users' rates where the schemes' sum rates add up highest."""
    title = wording.best_place(points[0].run.best_point for points in curves.values())
    (axes,) = sheet.open([title])
    fine, coarse = np.linspace(0, 1, 401), np.linspace(0.025, 0.975, 20)
    for series, points in curves.items():
        point = next(point for point in points if point.where == point.run.best_point)
        rates = np.maximum(point.users(("rate", "rate_analytic"), _RATE_USERS), 0)
        for kind, values, shares, look in zip(
            ("measured", "predicted"),
            rates,
            (coarse, fine),
            (series.markers | {"markersize": 3, "zorder": 3}, series.line),
            strict=True,
        ):
            if (known := values[np.isfinite(values)]).size:
                quantiles = np.quantile(known, shares, method="inverted_cdf")
                axes.plot(quantiles, shares, **look, gid=f"{kind}:{series.name}")
    axes.update_datalim([(0, 0), (0.1, 1)])  # or rates of zero would show as magnified noise
    axes.autoscale_view()
    axes.set_ylim(0, 1.01)
    sheet.name_axes(axes, "Shannon rate of a served user (bit/s/Hz)", "CDF")
    shown = [point for point in _points(curves) if point.where == point.run.best_point]
    note = f"{meanings.prediction_note(shown)} {meanings.reuse_note(shown)}"
    note = " ".join([note.strip(), *satellites.plot_notes(shown)])
    return sheet.finish(entries(curves) | {"measured": MEASURED, "predicted": PREDICTED}, note)


def _points(curves: Mapping[Series, list[Point]]) -> list[Point]:
    return [point for points in curves.values() for point in points]


def _sinr_sample(points: list[Point]) -> np.ndarray:
    """[measured | predicted | floor, user] in dB, from points all over the sweep."""
    chosen, parts = spread([point for point in points if point.has_sinr], _SCATTER_POINTS), []
    for point in chosen:
        fields, floor = ("sinr", "sinr_analytic", "symbols"), point["fact_sinr_floor"]
        *pair, symbols = point.users(fields, _SCATTER_USERS // len(chosen))
        frames = frames_served(symbols, floor, point["fact_frames_per_drop"])
        parts.append(np.vstack([*pair, detectable(floor, frames)]))
    return 10 * np.log10(np.maximum(np.hstack(parts), 1e-30))
