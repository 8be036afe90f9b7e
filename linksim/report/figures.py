"""Which figures a set of runs gets, with their file names and captions."""

from collections.abc import Iterator, Sequence

from matplotlib.figure import Figure

from linksim.report import examples, users
from linksim.report.arrange import PASS_AXIS, arrange, by_scheme
from linksim.report.curves import Quantity, sweep_figure
from linksim.report.runs import Run, all_points
from linksim.report.style import paper_style
from linksim.report.wording import decibels

CAPTIONS = {
    "sum_rate": "Shannon sum rate, log₂(1 + measured SINR), with 95 % intervals and prediction.",
    "sinr": "Mean SINR of the served users. A mean too weak to measure is an upper bound.",
    "ber": "Counted bit error rate. A point without errors is an upper bound.",
    "bler": "Counted block error rate. A point without errors is an upper bound.",
    "goodput": "Information in correctly decoded codewords, over all users.",
    "throughput": "Delivered information per second, over all users.",
    "powers": "Each part sent alone, over the nominal noise. A power of zero is not drawn.",
    "pass": "The pass: elevation and Doppler at the cell centre, SINR and Shannon sum rate.",
    "user_sinr": "Each user's measured SINR against its prediction, in the first drops.",
    "user_rates": "The served users' Shannon rates, at the sweep point with the highest sum rates.",
    "constellations": "One user's symbols in the first frame, before and after combining.",
    "doppler_phase": "The Doppler phase of a few users, read from samples of the first frame.",
}
"""By file name."""

_RATE = Quantity("Shannon sum rate (bit/s/Hz)", "sum_rate", "sum_rate_analytic")
_SINR = Quantity("Mean SINR (dB)", "sinr_db", "sinr_analytic_db", scale="dB")
_SWEEPS = {
    "sum_rate": [_RATE],
    "sinr": [_SINR],
    "ber": [Quantity("Bit error rate", "ber", "ber_analytic", "ber_semi_analytic", "log")],
    "bler": [Quantity("Block error rate", "bler", scale="log")],
    "goodput": [Quantity("Goodput (bit/s/Hz)", "goodput")],
    "throughput": [Quantity("Throughput (Mbit/s)", "throughput_mbps")],
    "powers": [
        Quantity(f"{part.title()} power (dB)", f"{part}_power", scale="dB", convert=decibels)
        for part in ("signal", "interference", "noise")
    ],
}
_PASS = [
    Quantity("Elevation (deg)", predicted="fact_elevation_deg"),
    Quantity(
        "Satellite Doppler (kHz)",
        predicted="fact_satellite_doppler_hz",
        scale="free",
        convert=lambda hz: hz / 1e3,
    ),
    _SINR,
    _RATE,
]


@paper_style()
def figures(runs: Sequence[Run]) -> dict[str, Figure]:
    """Every figure that has something to show, by file name."""
    return dict(_figures(runs))


def _figures(runs: Sequence[Run]) -> Iterator[tuple[str, Figure]]:
    panels, points = arrange(runs), all_points(runs)
    for name, quantities in _SWEEPS.items():
        if any(quantity.in_use(points) for quantity in quantities):
            yield name, sweep_figure(panels, quantities, columns=3)
    if flown := [panel for panel in panels if panel.axis == PASS_AXIS]:
        yield "pass", sweep_figure(flown, _PASS, columns=4)
    if recorded := [run for run in runs if "user_sinr" in run.dataset]:
        curves = {key: found for key, found in by_scheme(runs).items() if found[0].run in recorded}
        yield "user_sinr", users.sinr_figure(curves)
        yield "user_rates", users.rate_figure(curves)
    if all("example_time_us" in run.dataset for run in runs):
        yield "constellations", examples.constellation_figure(by_scheme(runs))
        yield "doppler_phase", examples.doppler_figure(runs[0], named=len(runs) > 1)
