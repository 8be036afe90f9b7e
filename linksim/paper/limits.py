"""Each scheme's share of the sum capacity, against power."""

import xarray as xr

from linksim.paper.curves import draw_curves
from linksim.paper.figures import x_axis
from linksim.paper.panels import Drawing, rate_table
from linksim.scenario import Scenario

_SHARES = {f"share{end}": f"sum_rate{end}" for end in ("", "_low", "_high", "_analytic")}


def limits(results: xr.Dataset, scenario: Scenario, by: list[str]) -> Drawing:
    table = rate_table(results, scenario, "sum_capacity", "fact_repetitions")
    for share, rate in _SHARES.items():
        table[share] = 100 * table[rate] / table["sum_capacity"]
    spatial = table.groupby("scheme")["repetitions"].transform("max") == 1
    table["snapshots"] = spatial.map({True: "Spatial", False: "Space-time"})
    x, label = x_axis("link.tx_power_dbm", scenario), "Share of the predicted sum capacity (%)"
    return draw_curves(table, scenario, [*by, "snapshots"], x, "share", label)
