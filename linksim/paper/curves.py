"""The figures of sum rate against one setting."""

import math

import xarray as xr
from matplotlib.ticker import MaxNLocator

from linksim.paper.figures import panel_axes, x_axis
from linksim.paper.panels import (
    RATE_LABEL,
    Drawing,
    curve,
    key_to_curves,
    legend,
    panels,
    rate_table,
)
from linksim.report.style import scheme_style, series_style
from linksim.scenario import Scenario

_LABELS = {"link.tx_power_dbm": "Transmit power (dBm)", "stab.repetitions": "Repetition length L"}


def power(results: xr.Dataset, scenario: Scenario) -> Drawing:
    return _curves(results, scenario, "power", "link.tx_power_dbm")


def repetitions(results: xr.Dataset, scenario: Scenario) -> Drawing:
    return _curves(results, scenario, "repetitions", "stab.repetitions")


def robustness(results: xr.Dataset, scenario: Scenario) -> Drawing:
    return _curves(results, scenario, "robustness", "link.tx_power_dbm")


def _curves(results: xr.Dataset, scenario: Scenario, name: str, usual_x: str) -> Drawing:
    x, by = x_axis(usual_x, scenario), panel_axes(name, scenario)
    table = rate_table(results, scenario)
    if x not in table:
        table.insert(1, x, [point.get(x) for _, point in scenario.points()] * len(scenario.schemes))
    series = "case" if "scheme" in by else "scheme"
    count = len(table.drop_duplicates(by)) if by else 1
    size, columns = {1: ((3.9, 2.9), 4), 2: ((3.0, 2.4), 4)}.get(count, ((1.5, 1.9), 5))
    figure, found = panels(
        table,
        by,
        (_LABELS.get(x, x), RATE_LABEL),
        legend_rows=math.ceil((table[series].nunique() + 2) / columns),
        most_columns=4,
        panel_in=size,
        sharey=True,
    )
    numeric = table[x].dtype.kind in "iuf"
    for axes, part in found:
        for index, (label, rows) in enumerate(part.groupby(series, sort=False)):
            rows = rows.sort_values(x) if numeric else rows
            style = scheme_style(label) if series == "scheme" else series_style(index)
            curve(axes, rows[x], rows, label, style)
        if numeric and table[x].nunique() <= 9 and (table[x] % 1 == 0).all():
            axes.set_xticks(table[x].unique())
        elif numeric:
            axes.xaxis.set_major_locator(MaxNLocator(5))
    legend(figure, *key_to_curves(), columns=columns)
    return figure, table
