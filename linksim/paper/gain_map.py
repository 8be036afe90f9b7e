"""What repetition gains over one snapshot, on the plane of the exponents p and q."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.patches import Patch

from linksim.paper.panels import Drawing, panels, rate_table
from linksim.report.canvas import lay_out
from linksim.scenario import Scenario
from linksim.statistics.intervals import student

_MOST_LABELLED = 12  # tiles along an axis that leave room for numbers


def gain_map(results: xr.Dataset, scenario: Scenario, by: list[str]) -> Drawing:
    exponents = (f"fact_exponent_{name}" for name in ("p", "q", "delta"))
    gains = _paired_gains(results)
    table = rate_table(results.assign(gains), scenario, *exponents, *gains)
    labels = "Users: p = log K / log M", "Repetitions: q = log L / log M"
    figure, found = panels(table, by, labels, panel_in=(3.9, 2.9), most_columns=2)
    top = max(table["gain"].abs().max(), 1e-3)
    for axes, part in found:
        colours = _tiles(axes, part, top)
        _thresholds(axes, float((part["exponent_p"] - part["exponent_delta"]).iloc[0]))
        bar = axes.inset_axes((1.03, 0, 0.04, 1))
        figure.colorbar(colours, cax=bar, label="Gain over L = 1 (bit/s/Hz)")
    key = {"cells: measured (predicted)": Patch(color="none")}
    return lay_out(figure, key, side="lower"), table


def _paired_gains(results: xr.Dataset) -> dict[str, xr.DataArray]:
    """Both sides of each difference serve the same users, so the interval is of the difference."""
    measured, predicted = (
        results[name] - results[name].sel({"stab.repetitions": 1}, drop=True)
        for name in ("drop_sum_rate", "drop_sum_rate_analytic")
    )
    gain, drops = measured.mean("drop"), measured.count("drop")
    variance = ((measured - gain) ** 2).sum("drop") / (drops - 1).where(drops > 1)
    margin = drops.copy(data=np.vectorize(student)(drops)) * (variance / drops) ** 0.5
    return {
        "gain": gain,
        "gain_low": gain - margin,
        "gain_high": gain + margin,
        "gain_analytic": predicted.mean("drop"),
    }


def _tiles(axes: Axes, rows: pd.DataFrame, top: float) -> ScalarMappable:
    grid = rows.pivot(index="exponent_q", columns="exponent_p", values="gain")
    p, q = _edges(grid.columns.to_numpy()), _edges(grid.index.to_numpy())
    axes.grid(False)
    colours = axes.pcolormesh(p, q, grid, vmin=-top, vmax=top, cmap="RdBu")
    axes.set(xlim=(p[0], p[-1]), ylim=(q[0], q[-1]))
    if max(grid.shape) > _MOST_LABELLED:
        return colours
    for row in rows.itertuples():
        dark = abs(row.gain) > 0.6 * top
        axes.text(
            row.exponent_p,
            row.exponent_q,
            f"{row.gain:z.1f}\n({row.gain_analytic:z.1f})",
            color="white" if dark else "black",
            bbox={"color": colours.to_rgba(row.gain), "pad": 0.6},
            fontsize=6,
            ha="center",
            va="center",
        )
    return colours


def _thresholds(axes: Axes, bins_exponent: float) -> None:
    """The lines between regimes, for a cell of M^bins_exponent spatial bins."""
    style: dict[str, Any] = {"color": "black", "linewidth": 0.9}
    axes.axvline(bins_exponent, ls="--", label="K = B: spatial ZF's threshold", **style)
    axes.axline((bins_exponent, 0), slope=1, label="K = BL, or q = δ: STAB's threshold", **style)
    axes.axline((0, 0), slope=1, ls=":", label="q = p", **style)


def _edges(centres: np.ndarray) -> np.ndarray:
    if len(centres) == 1:
        return centres[0] + np.array([-0.05, 0.05])
    middles = (centres[1:] + centres[:-1]) / 2
    return np.concatenate([[2 * centres[0] - middles[0]], middles, [2 * centres[-1] - middles[-1]]])
