"""Schemes side by side, with a bar for each case."""

from typing import Any

import numpy as np
import xarray as xr

from linksim.paper.panels import RATE_LABEL, Drawing, panels, rate_table
from linksim.report.canvas import lay_out
from linksim.report.style import COLOURS, plain
from linksim.scenario import Scenario

_BAR_IN = 0.145
_KEY: dict[str, dict[str, Any]] = {
    "95 % interval of the measurement": {"color": "black", "lw": 0.7},
    "predicted": {"ls": "", "marker": "|", "color": "black", "mew": 0.7, "ms": 6},
}


def fair(results: xr.Dataset, scenario: Scenario, by: list[str]) -> Drawing:
    settings = "fact_repetitions", "fact_slots", "fact_alpha"
    fairness = "user_rate_p5", "outage", "jain_fairness", "starved_share"
    table = rate_table(results, scenario, *settings, *fairness)
    table["slots"] = table["slots"].where(table["scheme"].str.endswith("slots"))
    order = table.groupby("scheme")["sum_rate"].max().sort_values(ascending=False).index
    cases = list(scenario.cases) or ["measured"]
    figure, found = panels(
        table,
        by,
        (RATE_LABEL, ""),
        most_columns=2,
        panel_in=(4.2, max(_BAR_IN * len(order) * (len(cases) + 0.5), 1.0)),
        sharex=True,
        sharey=True,
    )
    height, legend = 1 / (len(cases) + 0.5), {}
    for axes, part in found:
        for index, case in enumerate(cases):
            rows = part[part["case"] == case] if scenario.cases else part
            rows = rows.set_index("scheme").loc[order]
            y = np.arange(len(order)) + (index - (len(cases) - 1) / 2) * height
            rate = rows["sum_rate"]
            bars = rate - rows["sum_rate_low"], rows["sum_rate_high"] - rate
            colour = COLOURS[(5, 3, 2, 4, 8, 11)[index % 6]]  # pale enough for black marks
            legend[case] = axes.barh(y, rate, height, color=colour)
            axes.errorbar(
                rate.to_numpy(), y, xerr=np.array(bars), ls="", color="black", elinewidth=0.7
            )
            axes.plot(rows["sum_rate_analytic"], y, **_KEY["predicted"])
            for place, row in zip(y, rows.itertuples(), strict=True):
                axes.annotate(
                    _note(row.sum_rate, row.users_served, row.repetitions, row.slots),
                    (np.fmax(row.sum_rate, row.sum_rate_high), place),
                    (3, -0.5),
                    textcoords="offset points",
                    va="center",
                    fontsize=6.5,
                )
        axes.set_yticks(range(len(order)), list(map(plain, order)))
        axes.set(xlim=(0, 1.38 * max(table["sum_rate"].max(), 0.1)), ylim=(len(order) - 0.5, -0.5))
        axes.grid(False, axis="y")
    return lay_out(figure, legend | _KEY, side="lower"), table


def _note(rate: float, users: float, repetitions: int, slots: float) -> str:
    time = f", L = {repetitions}" * (repetitions > 1) + f", {slots:g} slots" * (slots > 1)
    return f"{rate:.1f}  (K = {round(users, 1):g}{time})"
