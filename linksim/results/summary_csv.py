"""The summary as a table: a row per scheme and sweep point."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from channels.errors import InputError
from linksim.results.columns import COLUMNS

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr


def summary_table(dataset: "xr.Dataset") -> "pd.DataFrame":
    """A DataFrame with a row for each point: each scheme at each place in the sweep.

    It has the rows and columns of summary.csv, and takes results or a selection of them.

    >>> import linksim
    >>> scenario = linksim.Scenario(schemes=["zf+sus"], users={"served": 4}, run={"drops": 3})
    >>> results = linksim.run(scenario.replace({"sweep.link.tx_power_dbm": [36, 44]}))
    >>> linksim.summary_table(results)[["scheme", "link.tx_power_dbm", "sum_rate"]].round()
       scheme  link.tx_power_dbm  sum_rate
    0  zf+sus               36.0      23.0
    1  zf+sus               44.0      34.0
    """
    if isinstance(dataset, str | Path):
        raise InputError(f"summary_table takes a dataset: pass linksim.load({str(dataset)!r}).")
    summary = dataset[[name for name in COLUMNS if name in dataset]]
    summary = summary.expand_dims([name for name in summary.coords if name not in summary.dims])
    return summary.to_dataframe(dim_order=summary["drops"].dims).reset_index()


def write_csv(dataset: "xr.Dataset", path: Path) -> None:
    """What was not measured is left blank."""
    summary_table(dataset).map(inert).to_csv(path, index=False, lineterminator="\n")


def inert(value: Any) -> Any:
    """Keep a spreadsheet from running a user's text as a formula."""
    is_formula = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if is_formula else value
