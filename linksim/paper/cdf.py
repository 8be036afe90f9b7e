"""The distribution of the sum rate over drops."""

import numpy as np
import pandas as pd
import xarray as xr

from linksim.paper.panels import KEY_TO_CURVES, RATE_LABEL, Drawing, panels
from linksim.report.canvas import lay_out
from linksim.report.series_styles import scheme_styles
from linksim.scenario import Scenario

_MARKED_SHARES = np.arange(0.05, 1, 0.1)


def cdf(results: xr.Dataset, scenario: Scenario, by: list[str]) -> Drawing:
    table = _sorted_rates(results, scenario)
    figure, found = panels(
        table,
        by,
        (RATE_LABEL, "Share of drops at or under it"),
        panel_in=(2.05, 1.9) if scenario.axes else (3.9, 2.6),
        sharex=True,
        sharey=True,
    )
    legend, styles = {}, scheme_styles(scenario.schemes)
    for axes, part in found:
        for scheme, rows in part.groupby("scheme", sort=False):
            style = styles[scheme]
            axes.step(rows["sum_rate_analytic"], rows["share"], where="post", color=style["color"])
            marked = rows.iloc[np.unique((_MARKED_SHARES * len(rows)).astype(int))]
            rate, share = marked["sum_rate"], marked["share"]
            bar = 1.96 * np.sqrt(share * (1 - share) / len(rows))
            legend[scheme] = axes.errorbar(rate, share, bar, ls="", mfc="none", **style)
        axes.set_ylim(0, 1.02)
    return lay_out(figure, legend | KEY_TO_CURVES, side="lower"), table


def _sorted_rates(results: xr.Dataset, scenario: Scenario) -> pd.DataFrame:
    """Each point's measured and predicted rates, each sorted by itself, with the share so far."""
    point = ["scheme", *scenario.axes]
    names = ["sum_rate", "sum_rate_analytic"]
    rates = results[[f"drop_{name}" for name in names]].to_dataframe([*point, "drop"]).dropna()
    table = rates.set_axis(names, axis=1).reset_index().drop(columns="drop")
    groups = table.groupby(point, sort=False)
    table.insert(len(point), "share", (groups.cumcount() + 1) / groups[names[0]].transform("size"))
    for name in names:
        table[name] = groups[name].transform(np.sort)
    return table
