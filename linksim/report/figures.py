"""Which figures a set of runs gets, with their file names and captions."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from linksim.report import examples, terminal_cdf, users
from linksim.report.arrange import PASS_AXIS, arrange
from linksim.report.curves import sweep_figure
from linksim.report.quantity import Quantity
from linksim.report.runs import Run, all_points, partial_note
from linksim.report.series import Choices, by_scheme
from linksim.report.sheet import GivenAxes, Sheet
from linksim.report.style import paper_style
from linksim.report.wording import decibels
from linksim.results.terminals import has_every_user

CAPTIONS = {
    "sum_rate": (
        "Shannon sum rate, log₂(1 + measured SINR) or the lower rate behind a modulo, with 95 % "
        "intervals and prediction. It is a limit, whatever the modulation, and is not charged for "
        "roll-off or prefix."
    ),
    "sinr": (
        "Mean SINR of the served users, averaged as power ratios. A mean too weak to measure is "
        "an upper bound."
    ),
    "ber": "Counted bit error rate. Arrows are upper bounds. Points left out had no errors.",
    "bler": "Counted block error rate. Arrows are upper bounds. Points left out had no errors.",
    "goodput": "Information in correct codewords, over a cell's users, before roll-off or prefix.",
    "throughput": "Delivered information per second, over all users of one cell.",
    "powers": "Each part sent alone, over the nominal noise. A power of zero is not drawn.",
    "pass": "The pass: elevation and Doppler at the cell centre, SINR and Shannon sum rate.",
    "user_sinr": "Each user's measured SINR against its prediction, in the first drops.",
    "user_rates": "The served users' Shannon rates, at the sweep point with the highest sum rates.",
    "terminal_throughput": (
        "What each terminal gets, served or not, at the sweep point with the highest sum rates."
    ),
    "outage": "The share of served users in outage, and the share of terminals never served.",
    "terminal_rate_p5": "The Shannon rate that 95 % of all terminals reach, served or not.",
    "constellations": "One user's symbols in the first frame, before and after combining.",
    "doppler_phase": "The Doppler phase of a few users, read from samples of the first frame.",
}
"""By file name."""
_PER_TERMINAL = ("terminal_throughput", "outage", "terminal_rate_p5")
"""A report has these only with scheduling intervals. `linksim.figure` draws them for any run."""

_RATE = Quantity(
    "Shannon sum rate (bit/s/Hz)", "sum_rate", "sum_rate_analytic", limit="sum_capacity"
)
_SINR = Quantity("Mean SINR (dB)", "sinr_db", "sinr_analytic_db", scale="dB")
SWEEPS = {
    "sum_rate": [_RATE],
    "sinr": [_SINR],
    "ber": [Quantity("Bit error rate", "ber", "ber_analytic", "ber_semi_analytic", "log")],
    "bler": [Quantity("Block error rate", "bler", scale="log")],
    "goodput": [Quantity("Goodput (bit/s/Hz)", "goodput")],
    "throughput": [Quantity("Throughput (Mbit/s)", "throughput_mbps")],
    "outage": [
        Quantity("Served users in outage (%)", "outage", convert=lambda share: 100 * share),
        Quantity("Starved terminals (%)", "starved_share", convert=lambda share: 100 * share),
    ],
    "terminal_rate_p5": [Quantity("5th percentile rate (bit/s/Hz)", "terminal_rate_p5")],
    "powers": [
        Quantity(f"{part.title()} power (dB)", f"{part}_power", scale="dB", convert=decibels)
        for part in ("signal", "interference", "neighbour", "noise")
    ],
}
SWEEPS["pass"] = [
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
    """The figures of a report, by file name."""
    over_time = any(point.has_intervals for point in all_points(runs))
    wanted = [kind for kind in kinds(runs) if over_time or kind not in _PER_TERMINAL]
    return {kind: draw(runs, kind, Sheet(), Choices()) for kind in wanted}


def kinds(runs: Sequence[Run]) -> list[str]:
    """The figures that have something to show."""
    points = all_points(runs)
    found = [kind for kind, some in SWEEPS.items() if any(q.in_use(points) for q in some)]
    if not any(map(_flies, runs)):
        found = [kind for kind in found if kind != "pass"]
    if any("user_sinr" in point.run.dataset and point.has_sinr for point in points):
        found += ["user_sinr", "user_rates"]
    if any(_has_terminals(run) for run in runs if any(p.has_sinr or p.coded for p in run.points)):
        found += ["terminal_throughput"]
    if all("example_time_us" in run.dataset for run in runs):
        found += ["doppler_phase", "constellations"]
    return found


def draw(runs: Sequence[Run], kind: str, sheet: Sheet, choices: Choices) -> Figure:
    """One of `kinds(runs)`, in whatever style is in force."""
    sheet.caveat = partial_note(runs)
    if kind in SWEEPS:
        has_neighbours = any("neighbour_power" in run.arrays for run in runs)
        quantities = [q for q in SWEEPS[kind] if has_neighbours or q.measured != "neighbour_power"]
        one_panel = isinstance(sheet, GivenAxes) and len(sheet.grid) == len(quantities)
        panels = arrange(runs, choices, one_panel)
        if kind == "pass":
            panels = [panel for panel in panels if panel.along == PASS_AXIS] or panels
        return sweep_figure(sheet, panels, quantities, choices.bounds)
    if kind == "doppler_phase":
        return examples.doppler_figure(sheet, runs[0], named=len(runs) > 1)
    curves = by_scheme(runs, choices)
    if kind == "constellations":
        return examples.constellation_figure(sheet, curves)
    if kind == "terminal_throughput":
        whole = {key: found for key, found in curves.items() if _has_terminals(found[0].run)}
        return terminal_cdf.throughput_figure(sheet, whole)
    curves = {key: found for key, found in curves.items() if any(p.has_sinr for p in found)}
    recorded = {key: found for key, found in curves.items() if "user_sinr" in found[0].run.dataset}
    return (users.sinr_figure if kind == "user_sinr" else users.rate_figure)(sheet, recorded)


def _has_terminals(run: Run) -> bool:
    names = {"user_candidate", "user_rate", "users_served", "fact_candidates", "drop", "user"}
    return names <= set(run.dataset.variables) and has_every_user(run.dataset)


def _flies(run: Run) -> bool:
    return PASS_AXIS in run.axes and len(run.values(PASS_AXIS)) > 1
