"""Sum rate against the size of the array, beside the theorems' laws."""

import math
import re
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from channels.errors import InputError
from linksim.paper.panels import KEY_TO_CURVES, RATE_LABEL, Drawing, curve, panels, rate_table
from linksim.report.canvas import lay_out
from linksim.report.series_styles import scheme_styles
from linksim.report.style import GREY
from linksim.scenario import Scenario
from linksim.theory import ScalingLaw, scaling_law

_LOWEST_RATE = 2e-3  # about the least that a measurement tells from zero
_KEY = KEY_TO_CURVES | {
    "theorem's growth, from the first point": {"ls": "--", "color": GREY},
    "upper bound: not told from zero": {"ls": "", "marker": "v", "color": GREY},
}


def scaling(results: xr.Dataset, scenario: Scenario, by: list[str]) -> Drawing:
    table = rate_table(results, scenario, *(f"fact_exponent_{name}" for name in "pqr"))
    arrays = [point.array for _, point in scenario.points()] * len(scenario.schemes)
    table["elements"] = [array.nx * array.ny for array in arrays]
    table["planar"] = [min(array.nx, array.ny) > 1 for array in arrays]
    table["theorem"], table["law_form"], table["law"] = np.nan, "", np.nan
    families = table.copy()
    families["case"] = [name.rpartition(",")[0] for name in table.get("case", [""] * len(table))]
    figure, found = panels(families, ["case", *by], ("Elements M", RATE_LABEL), panel_in=(1.8, 1.6))
    legend: dict[str, Any] = {}
    for axes, part in found:
        for scheme, rows in part.sort_values("elements").groupby("scheme", sort=False):
            if law := _law(scheme, rows):
                growth = law.growth(rows["elements"])
                # The theorems leave the constant open, so the law starts at the smallest array.
                growth *= rows["sum_rate"].iloc[0] / (growth[0] or 1)
                table.loc[rows.index, "law"] = growth
                table.loc[rows.index, ["theorem", "law_form"]] = law.theorem, _form(law)
        legend |= _panel(axes, table.loc[part.index], scenario.schemes)
    return lay_out(figure, legend | _KEY, side="lower"), table


def _law(scheme: str, rows: pd.DataFrame) -> ScalingLaw | None:
    """The law at the largest array, where whole K and L come nearest to the exponents meant."""
    if scheme not in ("zf", "stab") or rows["elements"].iloc[0] < 2:
        return None
    last = rows.iloc[-1]
    p, q, r = (round(float(last[f"exponent_{name}"]), 2) for name in "pqr")
    try:
        return scaling_law(p, q, r, last["planar"])
    except InputError:
        return None  # outside the theorems' range


def _form(law: ScalingLaw) -> str:
    if law.regime == "dense":
        return "tends to 0"
    return f"M^{law.exponent:.2g}" + (" log M" if law.logarithm else "")


def _panel(axes: Axes, part: pd.DataFrame, schemes: list[str]) -> dict[str, Any]:
    """Draw a panel, and give its entries of the legend."""
    drawn: list[np.ndarray] = []
    notes, legend = [], {}
    for scheme in schemes:
        rows = part[part["scheme"] == scheme].sort_values("elements")
        predicted = rows["sum_rate_analytic"].to_numpy()
        if any(np.allclose(predicted, other, atol=0, rtol=1e-3) for other in drawn):
            continue  # with one snapshot, STAB and slots are spatial ZF again
        drawn.append(predicted)
        style, seen = scheme_styles(schemes)[scheme], ~(rows["sum_rate_low"] <= 0)
        measured = rows.assign(sum_rate=rows["sum_rate"][seen])
        legend[scheme] = curve(axes, rows["elements"], measured, style)
        axes.plot(rows["elements"][~seen], rows["sum_rate_high"][~seen], "v", color=style["color"])
        if form := rows["law_form"].iloc[0]:
            form = re.sub(r"M\^(\S+)", r"M$^{\1}$", form)
            notes.append(f"{scheme}: Theorem {rows['theorem'].iloc[0]:.0f}, {form}")
            axes.plot(rows["elements"], rows["law"].replace(0, np.nan), "--", color=style["color"])
    shown = part[["sum_rate", "sum_rate_high", "law"]].where(lambda rate: rate > 0)
    low = max(np.nanmin(shown.to_numpy(), initial=1e3) / 2, _LOWEST_RATE)
    high = np.nanmax(shown.to_numpy(), initial=low)
    axes.set_ylim(low, high * (high / low) ** 0.25 * 1.1)  # with room for the notes
    axes.set(xscale="log", yscale="log")
    axes.text(0.03, 0.99, "\n".join(notes), transform=axes.transAxes, va="top", fontsize=6.5)
    sizes = np.sort(part["elements"].unique())
    axes.set_xticks(sizes[:: math.ceil(len(sizes) / 4)])
    if high / low < 100:
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_minor_locator(NullLocator())
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    return legend
