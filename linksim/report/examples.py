"""Plots of the first frame: constellations, and the Doppler phase."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from linksim.report import wording
from linksim.report.runs import Point, Run, spread
from linksim.report.series import Series
from linksim.report.series_styles import series_styles
from linksim.report.sheet import Sheet
from linksim.report.style import GREY

_MOST_SCHEMES, _MOST_SYMBOLS = 12, 4000
_STAGES = {"before": "before combining", "after": "after combining"}


def constellation_figure(sheet: Sheet, curves: Mapping[Series, list[Point]]) -> Figure:
    """One user's symbols in its first snapshot, and after it has added up its snapshots."""
    shown = list(curves)[:_MOST_SCHEMES]
    subplots = [(series, stage) for series in shown for stage in _STAGES]
    note = wording.best_place(points[0].run.example_point for points in curves.values())
    if len(shown) < len(curves):
        note += f" ({len(shown)} of {len(curves)} schemes)"
    grid = sheet.open(
        [f"{series.name}\n{_STAGES[stage]}" for series, stage in subplots],
        columns={1: 2, 2: 4, 4: 4}.get(len(shown), 6),
        panel_in=(1.4, 1.4) if len(shown) == 1 else (1.1, 1.1),
    )
    for axes, (series, stage) in zip(grid, subplots, strict=True):
        point = curves[series][0]
        real, imag = (
            point.run.example(f"{stage}_{part}", point.scheme)[:_MOST_SYMBOLS]
            for part in ("real", "imag")
        )
        dots: dict = {"marker": ".", "markersize": 2.2, "markeredgewidth": 0, "linestyle": "none"}
        axes.plot(real, imag, **dots, color=series.color, gid=f"{stage}:{series.name}")
        sizes = np.abs([real, imag])
        reach = 1.05 * sizes[np.isfinite(sizes)].max(initial=1.5)
        tick = 10 ** np.floor(np.log10(0.7 * reach))
        tick *= max(np.floor(0.7 * reach / tick), 1)
        ticks, labels = [-tick, 0, tick], [f"−{tick:g}", "0" * int(tick < 100), f"{tick:g}"]
        axes.set_xticks(ticks, labels)
        axes.set_yticks(ticks, labels, rotation=90, va="center")
        axes.set(xlim=(-reach, reach), ylim=(-reach, reach))
        sheet.name_axes(axes, "In-phase", "Quadrature" if stage == "before" else "")
    return sheet.finish({}, note)


def has_snapshots(run: Run) -> bool:
    """Whether the example frame of some scheme has several snapshots, as a space-time one has."""
    return "example_time_us" in run.dataset and any(
        np.nanmax(run.example("time_us", scheme)) > 1.01 * run.example("snapshot_us", scheme)
        for scheme in run.values("scheme")
    )


def doppler_figure(sheet: Sheet, run: Run, named: bool) -> Figure:
    """The phase of a few users over the frame, for the scheme with the longest one."""
    scheme = max(run.values("scheme"), key=lambda name: np.nanmax(run.example("time_us", name)))
    time_us, phases = run.example("time_us", scheme), run.example("phase_cycles", scheme)
    known = np.isfinite(time_us)
    time_us, phases = time_us[known], phases[np.isfinite(phases[:, 0])][:, known]
    snapshot_us = float(run.example("snapshot_us", scheme))
    starts = snapshot_us * np.arange(max(np.ceil(time_us[-1] / snapshot_us), 1))
    marked = np.abs(time_us - np.array(spread(starts.tolist(), 16))[:, None]).argmin(axis=1)
    slopes_khz = 1e3 * (phases[:, -1] - phases[:, 0]) / (time_us[-1] or 1)
    names = [f"{wording.fixed(slope, 2)} kHz".replace("-", "−") for slope in slopes_khz]
    # Users with one Doppler share a look, and so a legend entry.
    legend = dict(zip(dict.fromkeys(names), series_styles(len(names)), strict=False))
    title = f"{run.name}: {scheme}" if named else scheme
    note = "Markers: the start of a snapshot. " + wording.place(run.example_point)
    (axes,) = sheet.open([title])
    for name, phase in zip(names, phases, strict=True):
        axes.plot(time_us, phase, **legend[name], markevery=marked.tolist(), gid=f"phase:{name}")
    if len(starts) <= 16:
        for edge in (*starts, starts[-1] + snapshot_us):
            axes.axvline(edge, color=GREY, linewidth=0.5, linestyle=":", zorder=1)
    axes.grid(False, axis="x")
    sheet.name_axes(axes, "Time in the frame (µs)", "Doppler phase (cycles)")
    return sheet.finish(legend, note)
