"""The distribution of what each terminal gets, with those that were never served."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from linksim.report import meanings, satellites, wording
from linksim.report.runs import Point
from linksim.report.series import Series, entries
from linksim.report.sheet import Sheet
from linksim.results.terminals import terminal_values

_TERMINALS = 50_000  # for each series
_SHARES = np.linspace(0, 1, 1001)


def throughput_figure(sheet: Sheet, curves: Mapping[Series, list[Point]]) -> Figure:
    """The CDF over all candidates, where the schemes' sum rates add up highest."""
    shown = {
        series: point
        for series, points in curves.items()
        for point in points
        if point.where == point.run.best_point and point["drops"]
    }
    coded = all(point.coded for point in shown.values())
    shown = {series: point for series, point in shown.items() if coded or point.has_sinr}
    (axes,) = sheet.open([wording.best_place(point.where for point in shown.values())])
    for series, point in shown.items():
        values = _sample(point, "throughput_mbps" if coded else "rate")
        axes.plot(
            np.quantile(values, _SHARES, method="inverted_cdf"),
            _SHARES,
            **series.markers | series.line,
            linewidth=0.7,  # thin, so that it is not taken for a prediction
            markersize=3,
            markevery=slice(50, None, 100),
            gid=f"measured:{series.name}",
        )
    axes.update_datalim([(0, 0), (0.1, 1)])  # or rates of zero would show as magnified noise
    axes.autoscale_view()
    axes.set_ylim(0, 1.01)
    name = "Throughput of a terminal (Mbit/s)" if coded else "Shannon rate of a terminal (bit/s/Hz)"
    sheet.name_axes(axes, name, "CDF over all terminals")
    points = list(shown.values())
    notes = ["A terminal that was never served counts as zero.", meanings.reuse_note(points)]
    notes += satellites.plot_notes(points)
    return sheet.finish(entries(shown), " ".join(filter(None, notes)))


def _sample(point: Point, column: str) -> np.ndarray:
    """[terminal] of the first drops."""
    dataset = point.dataset
    drops = max(_TERMINALS // int(point["fact_candidates"]), 1)
    first = dataset.isel({"drop": slice(drops)}) if "drop" in dataset.dims else dataset
    parts = [values[column].ravel() for _, values in terminal_values(first)]
    return np.maximum(np.concatenate(parts or [np.full(1, np.nan)]), 0)
