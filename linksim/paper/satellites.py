"""One satellite against two. A case is named "panel: curve, point", or "panel: bar"."""

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes

from linksim.paper.panels import KEY_TO_CURVES, RATE_LABEL, Drawing, curve, rate_table
from linksim.report.canvas import canvas, lay_out
from linksim.report.series_styles import scheme_styles
from linksim.report.style import plain
from linksim.scenario import Scenario

_AXES = {
    "satellites.phase_error_deg": "RMS phase error (deg)",
    "satellites.timing_error_ns": "RMS timing error (ns)",
    "stab.snapshot_us": "Snapshot length (µs)",
}


def satellites(results: xr.Dataset, scenario: Scenario, by: list[str]) -> Drawing:
    """A panel has curves if one of `_AXES` changes among its cases, and otherwise bars."""
    table = rate_table(results, scenario, "fact_repetitions", "fact_satellites")
    table["satellites"] = table["satellites"].fillna(1)
    points = dict(zip(scenario.cases, (point for _, point in scenario.points()), strict=True))
    for key in _AXES:
        table[key] = [points[case].get(key) for case in table["case"]]
    titles = [case.partition(": ")[0] if ": " in case else "" for case in table["case"]]
    groups = list(table.groupby(np.array(titles), sort=False))
    figure, grid = canvas([str(title) for title, _ in groups], min(3, len(groups)), (2.15, 1.75))
    styles, legend = scheme_styles(scenario.schemes), dict[str, object]()
    for axes, (title, part) in zip(grid, groups, strict=True):
        part = part.assign(name=part["case"].str.removeprefix(f"{title}: "))
        if x := next((key for key in _AXES if part[key].nunique() > 1), None):
            legend |= _curves(axes, part, x, styles, 1.08 * table["sum_rate"].max())
        else:
            legend |= _bars(axes, part, styles)
    return lay_out(figure, legend | KEY_TO_CURVES, side="lower"), table


def _curves(axes: Axes, part: pd.DataFrame, x: str, styles: dict, top: float) -> dict:
    legend, names = {}, part["name"].str.rpartition(", ")[0]
    for (scheme, name), rows in part.groupby(["scheme", names], sort=False):
        rows, style = rows.sort_values(x), styles[scheme]
        if (rows["satellites"] == 1).all():
            style = style | {"color": "0.55"}
        legend[", ".join(filter(None, (scheme, name)))] = curve(axes, rows[x], rows, style)
    axes.set(xlabel=_AXES[x], ylabel=RATE_LABEL, ylim=(0, top))
    if x == "stab.snapshot_us":
        axes.set_xscale("log")
    return legend


def _bars(axes: Axes, part: pd.DataFrame, styles: dict) -> dict:
    names, height, legend = list(part["name"].unique()), 0.8 / len(styles), {}
    for number, (scheme, rows) in enumerate(part.groupby("scheme", sort=False)):
        rate, y = rows["sum_rate"], np.arange(len(names)) - 0.4 + (number + 0.5) * height
        interval = np.array([rate - rows["sum_rate_low"], rows["sum_rate_high"] - rate])
        colour = styles[scheme]["color"]
        legend[scheme] = axes.barh(y, rate, height, xerr=interval, color=colour)
    axes.set_yticks(range(len(names)), list(map(plain, names)))
    axes.set(xlabel=RATE_LABEL, ylim=(len(names) - 0.5, -0.5))
    axes.grid(False, axis="y")
    return legend
