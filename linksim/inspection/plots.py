"""The figures of `linksim inspect`."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from linksim.inspection.bench import Bench
from linksim.inspection.ground import ground_figure
from linksim.inspection.measures import papr_db, spectrum
from linksim.report.canvas import canvas, lay_out
from linksim.report.style import COLOURS, GREY, paper_style

_LABELS = {"precoded": "antennas, as precoded", "driven": "antennas, as driven"}
_MAX_TRACES = 400
_MAX_POINTS = 4000
_NEAR_BINS = 0.1
_PANEL_IN = (2.9, 2.1)


@paper_style()
def papr_figure(bench: Bench) -> Figure:
    figure, (axes,) = canvas([""], panel_in=_PANEL_IN)
    for name, samples in bench.antennas.items():
        body = bench.without_tails(samples)
        # The curve stops where ten samples are left above it.
        probability = np.geomspace(0.9, min(10 / body.size, 0.1), 120)
        axes.semilogy(papr_db(body, probability), probability, label=_LABELS[name])
    gaussian_db = 10 * np.log10(-np.log(probability))
    axes.semilogy(gaussian_db, probability, "--", color=GREY, label="Gaussian signal, predicted")
    axes.set(xlabel="Power over the element's mean (dB)", ylabel="Share of samples above")
    axes.set(xlim=(0, None), ylim=(probability[-1], 1))
    return lay_out(figure)


@paper_style()
def spectrum_figure(bench: Bench) -> Figure:
    figure, (axes,) = canvas([""], panel_in=_PANEL_IN)
    rate_hz, channel_mhz = bench.clock.sample_rate_hz, bench.waveform.band.width_hz / 1e6
    curves = {_LABELS[name]: samples for name, samples in bench.antennas.items()}
    curves[f"towards user {bench.user}"] = bench.towards_user
    bins = max(round(32 * bench.clock.oversampling), 128)
    for order, (label, samples) in enumerate(curves.items()):
        frequency_hz, density = spectrum(samples, rate_hz, bins)
        in_band = density[abs(frequency_hz) < 0.4 * bench.clock.symbol_rate_hz].mean()
        level_db = 10 * np.log10(np.maximum(density / max(in_band, 1e-300), 1e-30))
        axes.plot(frequency_hz / 1e6, level_db, label=label, zorder=5 - order)
    for side in (-1, 1):
        near_mhz = bench.waveform.band.centre_hz / 1e6 + 0.5 * side * channel_mhz
        axes.axvspan(near_mhz, near_mhz + side * channel_mhz, color="#00000010", lw=0)
    edge_mhz = min(rate_hz / 2e6, 2.5 * channel_mhz)
    axes.set(xlim=(-edge_mhz, edge_mhz), ylim=(-90, 5), ylabel="Density over in-band level (dB)")
    axes.set_xlabel("Offset (MHz); adjacent channels shaded")
    return lay_out(figure)


@paper_style()
def eye_figure(bench: Bench) -> Figure:
    titles = [f"User {bench.user} after combining, {noise} noise" for noise in ("without", "with")]
    figure, row = canvas(titles, panel_in=_PANEL_IN, sharey=True)
    time, *eyes = bench.eyes()
    for axes, traces in zip(row, eyes, strict=True):
        # The first and last traces run into the neighbouring snapshots.
        lines = [np.column_stack([time, y]) for y in traces.real.T[1:-1][:_MAX_TRACES]]
        axes.add_collection(LineCollection(lines, color=COLOURS[0], alpha=0.3, linewidth=0.4))
        axes.set(xlim=(-1, 1), xticks=np.linspace(-1, 1, 5), xlabel="Time (symbols)")
    reach = 1.05 * max(abs(traces.real).max() for traces in eyes)
    row[0].set(ylim=(-reach, reach), ylabel="In-phase amplitude")
    return lay_out(figure)


@paper_style()
def constellation_figure(bench: Bench) -> Figure:
    titles = [f"User {bench.user} as received, {noise} noise" for noise in ("without", "with")]
    figure, row = canvas(titles, panel_in=(2.4, 2.4), sharex=True, sharey=True)
    step = -(-bench.probe.data.shape[1] // _MAX_POINTS)
    clouds = [symbols[::step] for symbols in bench.constellations()]
    for axes, symbols in zip(row, clouds, strict=True):
        axes.scatter(symbols.real, symbols.imag, 4, COLOURS[0], alpha=0.5, linewidths=0)
        axes.set(xlabel="In-phase amplitude", aspect="equal")
    # A faded subcarrier throws a few points far out, which must not shrink the rest.
    reach = max(1.15 * float(np.quantile(abs(np.concatenate(clouds)), 0.995)), 1.2)
    row[0].set(xlim=(-reach, reach), ylim=(-reach, reach), ylabel="Quadrature amplitude")
    return lay_out(figure)


@paper_style()
def pattern_figure(bench: Bench) -> Figure:
    """Each marker is filled with the gain at that user's true place."""
    figure, (axes,) = canvas([""], panel_in=(3.3, 2.4))
    cut = bench.pattern_cut()
    top_db = float(np.ceil(max(cut.gain_db.max(), 0)))
    colours: dict[str, Any] = {"cmap": "viridis", "norm": Normalize(-50, top_db)}
    extent = (cut.position[0], cut.position[-1], -0.5, 0.5)
    image = axes.imshow(cut.gain_db.T, extent=extent, origin="lower", aspect="auto", **colours)
    own = np.arange(len(cut.user_position)) == bench.user
    near = cut.user_distance < _NEAR_BINS
    for chosen, marker, size, edge, label in (
        (own, "*", 90, "black", f"user {bench.user}"),
        (near & ~own, "o", 30, "white", "users on this cut"),
        (~near, "o", 7, "#BBBBBB", "users off it, projected"),
    ):
        if chosen.any():
            x, y = cut.user_position[chosen], cut.user_doppler_cycles[chosen]
            style: dict[str, Any] = {"edgecolors": edge, "linewidths": 0.7, "clip_on": False}
            gain_db = cut.user_gain_db[chosen]
            axes.scatter(x, y, size, gain_db, marker=marker, label=label, **style, **colours)
    axes.grid(False)
    axes.set_xlabel("Angle towards the nearest user (resolution bins)")
    axes.set_ylabel("Doppler (cycles per snapshot)")
    bar = figure.colorbar(image, cax=axes.inset_axes((1.03, 0, 0.04, 1)), extend="min")
    bar.set_label(f"Gain over user {bench.user}'s (dB)")
    return lay_out(figure)


def figures(bench: Bench, half_width_km: float) -> dict[str, Callable[[Bench], Figure]]:
    """By file name. Only pulses have an eye, and only the built-in channel has directions."""
    symbols = {"eye": eye_figure} if bench.pulse else {"constellation": constellation_figure}
    signal: dict[str, Callable] = {"papr": papr_figure, "spectrum": spectrum_figure, **symbols}
    if not bench.has_directions:
        return signal
    return signal | {
        "beam_pattern": pattern_figure,
        "ground": partial(ground_figure, half_width_km=half_width_km),
    }
