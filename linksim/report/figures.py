"""Which figures a set of runs gets, by file name and in order."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from linksim.report import examples, meanings, terminal_cdf, users
from linksim.report.arrange import PASS_AXIS, arrange
from linksim.report.curves import sweep_figure
from linksim.report.quantity import Quantity
from linksim.report.runs import Run, all_points, partial_note
from linksim.report.series import Choices, by_scheme
from linksim.report.sheet import GivenAxes, Sheet
from linksim.report.style import paper_style
from linksim.report.wording import decibels
from linksim.results.terminals import has_every_user

_PER_TERMINAL = ("terminal_throughput", "outage", "terminal_rate_p5")
_DELIVERED = ("throughput", "terminal_throughput", "goodput", "bler")

_RATE = Quantity(
    "Shannon sum rate (bit/s/Hz)", "sum_rate", "sum_rate_analytic", limit="sum_capacity"
)
_SINR = Quantity("Mean SINR (dB)", "sinr_db", "sinr_analytic_db", scale="dB")
SWEEPS = {
    "sum_rate": [_RATE],
    "system_sum_rate": [
        Quantity("System sum rate (bit/s/Hz)", "sum_rate", "sum_rate_analytic", over_reuse=True)
    ],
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
    return {kind: draw(runs, kind, Sheet(), Choices()) for kind in reported(runs)}


def reported(runs: Sequence[Run]) -> list[str]:
    """The kinds that a report has, with the main result first. `linksim.figure` draws the rest."""
    points = all_points(runs)
    wanted = dict.fromkeys(_PER_TERMINAL, any(point.has_intervals for point in points))
    wanted["system_sum_rate"] = any(point.reuse_factor > 1 for point in points)
    wanted["doppler_phase"] = any(map(examples.has_snapshots, runs))
    first = ["system_sum_rate"] * meanings.reuse_varies(points)
    first += _DELIVERED * any(point.coded for point in points)
    there = [kind for kind in kinds(runs) if wanted.get(kind, True)]
    return [kind for kind in dict.fromkeys([*first, *there]) if kind in there]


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
        run = next(filter(examples.has_snapshots, runs), runs[0])
        return examples.doppler_figure(sheet, run, named=len(runs) > 1)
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
