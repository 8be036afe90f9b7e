"""What the figures share: their table, their grid of panels, their curves and their legend."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from linksim.report.style import GREY, new_figure, plain
from linksim.scenario import Scenario

RATE_LABEL = "Sum rate (bit/s/Hz)"
Drawing = tuple[Figure, pd.DataFrame]
Panel = tuple[Axes, pd.DataFrame]

_COLUMNS = (
    *("drops", "users_served", "sum_rate", "sum_rate_low", "sum_rate_high"),
    *("sum_rate_analytic", "sum_rate_ideal"),
)
_TITLES = {
    "scheme": "{}",
    "case": "{}",
    "users.served": "K = {}",
    "stab.repetitions": "L = {}",
    "geometry.cell_half_width_km": "R = {} km",
    "link.tx_power_dbm": "P = {} dBm",
}
_LEGEND_ROW_IN = 0.16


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
    legend_rows: int = 0,
    most_columns: int = 3,
    panel_in: tuple[float, float] = (2.9, 2.1),
    left_in: float = 0.55,
    right_in: float = 0.15,
    **share: bool,
) -> tuple[Figure, list[Panel]]:
    """A titled panel for each combination of the columns `by`, with its rows of the table."""
    groups = list(table.groupby(list(by), sort=False)) if by else [((), table)]
    rows = math.ceil(len(groups) / most_columns)
    columns = math.ceil(len(groups) / rows)
    margins = left_in, right_in, 0.5 + _LEGEND_ROW_IN * legend_rows, 0.3
    gaps = (0.2 if share.get("sharey") else left_in + right_in - 0.15), 0.7
    figure, grid = new_figure(
        rows, columns, panel_in=panel_in, margins_in=margins, gaps_in=gaps, **share
    )
    for axes in grid.flat[len(groups) :]:
        axes.remove()
    for axes in grid[:, 0]:
        axes.set_ylabel(labels[1])
    found = []
    for axes, (values, part) in zip(grid.flat, groups, strict=False):
        axes.set_title(plain(", ".join(map(_title, by, values))))
        axes.set_xlabel(labels[0])
        axes.tick_params(labelbottom=True)
        found.append((axes, part))
    return figure, found


def curve(axes: Axes, x: Any, rows: pd.DataFrame, label: str, style: dict[str, Any]) -> None:
    """Measurements as markers with their intervals, over the prediction as a line."""
    x, rate = np.asarray(x), rows["sum_rate"].to_numpy()
    axes.plot(x, rows["sum_rate_analytic"], color=style["color"])
    bars = rate - rows["sum_rate_low"], rows["sum_rate_high"] - rate
    axes.errorbar(x, rate, bars, ls="", elinewidth=0.8, mfc="none", label=plain(label), **style)


def legend(figure: Figure, *notes: Any, columns: int) -> None:
    """Under the panels: each label once, then `notes`."""
    named: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        named |= dict(zip(labels, handles, strict=True))
    named |= {note.get_label(): note for note in notes}
    spacing: dict[str, Any] = {"borderaxespad": 0.2, "columnspacing": 1}
    figure.legend(list(named.values()), list(named), loc="lower center", ncols=columns, **spacing)


def key_to_curves() -> tuple[Line2D, Line2D]:
    """Legend entries that say which is measurement and which is prediction."""
    measured = Line2D([], [], ls="", marker="o", mfc="none", color=GREY, label="measured, 95 %")
    return measured, Line2D([], [], color=GREY, label="predicted")


def _title(key: str, value: Any) -> str:
    text = f"{value:g}" if isinstance(value, float) else str(value)
    return _TITLES.get(key, f"{key} = {{}}").format(text)
