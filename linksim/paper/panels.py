"""What the figures share: their table, their grid of panels and their curves."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.container import ErrorbarContainer
from matplotlib.figure import Figure

from linksim.report.canvas import canvas
from linksim.report.style import MEASURED, PREDICTED
from linksim.scenario import Scenario

RATE_LABEL = "Shannon sum rate (bit/s/Hz)"
KEY_TO_CURVES = {"measured, 95 %": MEASURED | {"fillstyle": "none"}, "predicted": PREDICTED}
Drawing = tuple[Figure, pd.DataFrame]
Panel = tuple[Axes, pd.DataFrame]

_COLUMNS = (
    *("drops", "users_served", "sum_rate", "sum_rate_low", "sum_rate_high"),
    *("sum_rate_analytic", "sum_rate_ideal"),
)
_TITLES = {
    "scheme": "{}",
    "case": "{}",
    "snapshots": "{}",
    "users.served": "K = {}",
    "stab.repetitions": "L = {}",
    "geometry.cell_half_width_km": "R = {} km",
    "link.tx_power_dbm": "P = {} dBm",
}


def rate_table(results: xr.Dataset, scenario: Scenario, *more: str) -> pd.DataFrame:
    """A row per scheme and point. `more` names further variables; a missing fact is NaN."""
    names = [name for name in (*_COLUMNS, *more) if name in results]
    table = results[names].to_dataframe(["scheme", *scenario.axes]).reset_index()
    table = table.reindex(columns=["scheme", *scenario.axes, *_COLUMNS, *more])
    return table.rename(columns=lambda name: name.removeprefix("fact_"))


def panels(
    table: pd.DataFrame,
    by: Sequence[str],
    labels: tuple[str, str],
    *,
    panel_in: tuple[float, float],
    most_columns: int = 3,
    **share: bool,
) -> tuple[Figure, list[Panel]]:
    """A titled panel for each combination of the columns `by`, with its rows of the table."""
    groups = list(table.groupby(list(by), sort=False)) if by else [((), table)]
    rows = math.ceil(len(groups) / most_columns)
    columns = math.ceil(len(groups) / rows)
    titles = [", ".join(map(_title, by, values)) for values, _ in groups]
    figure, grid = canvas(titles, columns, panel_in, **share)
    for axes in grid[::columns]:
        axes.set_ylabel(labels[1])
    for axes in grid:
        axes.set_xlabel(labels[0])
        axes.tick_params(labelbottom=True)
    return figure, [(axes, part) for axes, (_, part) in zip(grid, groups, strict=True)]


def curve(
    axes: Axes, x: Any, rows: pd.DataFrame, style: dict[str, Any], y: str = "sum_rate"
) -> ErrorbarContainer:
    """Measurements as markers with their intervals, over the prediction as a line."""
    x, rate = np.asarray(x), rows[y].to_numpy()
    axes.plot(x, rows[f"{y}_analytic"], color=style["color"])
    bars = rate - rows[f"{y}_low"], rows[f"{y}_high"] - rate
    return axes.errorbar(
        np.asarray(x), np.asarray(rate), np.array(bars), ls="", elinewidth=0.8, mfc="none", **style
    )


def _title(key: str, value: Any) -> str:
    text = f"{value:g}" if isinstance(value, float) else str(value)
    return _TITLES.get(key, f"{key} = {{}}").format(text)
