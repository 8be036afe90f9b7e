"""The figures of sum rate against one setting."""

import pandas as pd
import xarray as xr
from matplotlib.ticker import MaxNLocator

from linksim.paper.figures import x_axis
from linksim.paper.panels import KEY_TO_CURVES, RATE_LABEL, Drawing, curve, panels, rate_table
from linksim.report.canvas import lay_out
from linksim.report.series_styles import scheme_styles, series_styles
from linksim.report.wording import axis_name
from linksim.scenario import Scenario

_LABELS = {"stab.repetitions": "Repetition length L"}


def power(results: xr.Dataset, scenario: Scenario, by: list[str]) -> Drawing:
    return draw_curves(
        rate_table(results, scenario), scenario, by, x_axis("link.tx_power_dbm", scenario)
    )


def repetitions(results: xr.Dataset, scenario: Scenario, by: list[str]) -> Drawing:
    return draw_curves(
        rate_table(results, scenario), scenario, by, x_axis("stab.repetitions", scenario)
    )


def draw_curves(
    table: pd.DataFrame,
    scenario: Scenario,
    by: list[str],
    x: str,
    y: str = "sum_rate",
    y_label: str = RATE_LABEL,
) -> Drawing:
    """The column `y` against `x`, with its interval and its prediction."""
    if x not in table:
        table.insert(1, x, [point.get(x) for _, point in scenario.points()] * len(scenario.schemes))
    series = "case" if "scheme" in by else "scheme"
    count = len(table.drop_duplicates(by)) if by else 1
    size = {1: (3.9, 2.9), 2: (3.0, 2.4)}.get(count, (1.5, 1.9))
    labels = _LABELS.get(x, axis_name(x)), y_label
    figure, found = panels(table, by, labels, panel_in=size, most_columns=4, sharey=True)
    numeric, legend = table[x].dtype.kind in "iuf", {}
    styles = scheme_styles(scenario.schemes)
    if series == "case":
        styles = dict(zip(scenario.cases, series_styles(len(scenario.cases)), strict=True))
    for axes, part in found:
        for label, rows in part.groupby(series, sort=False):
            rows = rows.sort_values(x) if numeric else rows
            legend[label] = curve(axes, rows[x], rows, styles[label], y)
        if numeric and table[x].nunique() <= 9 and (table[x] % 1 == 0).all():
            axes.set_xticks(table[x].unique())
        elif numeric:
            axes.xaxis.set_major_locator(MaxNLocator(5))
    return lay_out(figure, legend | KEY_TO_CURVES, side="lower"), table
