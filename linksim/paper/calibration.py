"""The distributions of SINR and SIR over terminals, with 3GPP's percentiles on them."""

import numpy as np
import pandas as pd
import xarray as xr
from scipy.stats import binom

from linksim.paper.panels import Drawing, panels
from linksim.report.canvas import lay_out
from linksim.report.series_styles import series_styles
from linksim.scenario import Scenario

PERCENTILES = (5, 50, 95)
TR38821_DB = {
    "Set 1, 1 colour": {"SINR": (-3.2, -1.2, 0.8), "SIR": (-3.0, -1.1, 1.1)},
    "Set 1, 3 colours": {"SINR": (6.6, 7.6, 7.8), "SIR": (8.3, 9.0, 9.2)},
    "Set 1, 4 colours": {"SINR": (7.5, 8.1, 8.5), "SIR": (9.7, 9.9, 10.1)},
    "Set 2, 1 colour": {"SINR": (-4.5, -2.3, -0.1), "SIR": (-3.0, -1.1, 1.1)},
    "Set 2, 3 colours": {"SINR": (-1.3, 3.4, 6.4), "SIR": (8.3, 9.0, 9.2)},
    "Set 2, 4 colours": {"SINR": (-1.2, 3.5, 6.9), "SIR": (9.7, 9.9, 10.1)},
}
"""3GPP TR 38.821 Table 6.1.1.2-1, cases 6 to 8 and 21 to 23, from a public transcription."""
_QUANTITIES = ("SINR", "SIR")
_NOTE = "3GPP's tails of Set 2's SINR come from shadowing in outer beams, which one cell lacks."


def calibration(results: xr.Dataset, scenario: Scenario, by: list[str]) -> Drawing:
    """The table has the percentiles with their 95 % intervals, and 3GPP's for a case of its."""
    users = _user_ratios_db(results, scenario)
    labels = "SINR or SIR (dB)", "Share of terminals"
    figure, found = panels(users, by, labels, panel_in=(2.05, 1.6), sharey=True)
    rows, legend = [], {}
    for axes, part in found:
        where = part.iloc[0][by].to_dict()
        for quantity, style in zip(_QUANTITIES, series_styles(2), strict=True):
            if not len(ratios_db := np.sort(part[quantity].dropna())):
                continue
            legend[f"{quantity}, measured"] = axes.ecdf(ratios_db, color=style["color"])
            own = _percentiles(ratios_db, where.get("case", ""), quantity)
            rows += [where | row for row in own]
            published = [row["tr38821_db"] for row in own]
            if np.isfinite(published).any():
                marks = axes.plot(
                    published, np.divide(PERCENTILES, 100), ls="", mfc="none", **style
                )
                legend[f"{quantity}, TR 38.821"] = marks[0]
    table = pd.DataFrame(rows)
    note = "" if all(row["comparable"] or np.isnan(row["miss_db"]) for row in rows) else _NOTE
    return lay_out(figure, legend, note), table


def _user_ratios_db(results: xr.Dataset, scenario: Scenario) -> pd.DataFrame:
    """A row for each served user of each drop. A lone user of a lone cell has no SIR."""
    interference = results["user_interference_power"] + results["user_neighbour_power"]
    sir = results["user_signal_power"] / interference.where(interference > 0)
    ratios = xr.Dataset({"SINR": results["user_sinr"], "SIR": sir})
    table = ratios.to_dataframe(["scheme", *scenario.axes, "drop", "user"]).dropna(how="all")
    # With no signal, half of the SINR's estimates are negative.
    return (10 * np.log10(table.clip(lower=1e-6))).reset_index()


def _percentiles(sorted_db: np.ndarray, case: str, quantity: str) -> list[dict]:
    """The interval lies between two order statistics, and takes the terminals as independent."""
    published = TR38821_DB.get(case, {}).get(quantity, (np.nan,) * len(PERCENTILES))
    padded, rows = np.r_[np.nan, sorted_db, np.nan], []
    for percentile, theirs in zip(PERCENTILES, published, strict=True):
        ours = np.percentile(sorted_db, percentile)
        low, high = map(int, binom.interval(0.95, len(sorted_db), percentile / 100))
        shadowed = case.startswith("Set 2") and quantity == "SINR" and percentile != 50
        rows.append(
            {
                "quantity": quantity,
                "percentile": percentile,
                "measured_db": ours,
                "measured_low_db": padded[low],
                "measured_high_db": padded[high + 1],
                "tr38821_db": theirs,
                "miss_db": ours - theirs,
                "comparable": case in TR38821_DB and not shadowed,
            }
        )
    return rows
