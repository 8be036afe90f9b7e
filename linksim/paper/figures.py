"""The list of figures, the scenario of each, and its files."""

import math
import tomllib
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from channels.errors import InputError, suggest
from linksim.scenario import Scenario, load_scenario
from linksim.scenario.files import PRESETS

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr
    from matplotlib.figure import Figure

# name: the module of this package and the function in it that draws the figure
_DRAWINGS = {
    "cdf": ("cdf", "cdf"),
    "gain-map": ("gain_map", "gain_map"),
    "repetitions": ("curves", "repetitions"),
    "power": ("curves", "power"),
    "robustness": ("curves", "power"),
    "scaling": ("scaling", "scaling"),
    "fair": ("fair", "fair"),
    "limits": ("limits", "limits"),
    "calibration": ("calibration", "calibration"),
    "satellites": ("satellites", "satellites"),
}
FIGURES = tuple(name for name in _DRAWINGS if name not in ("calibration", "satellites"))
"""The names of the figures of the paper's satellite, for `draw_figure` and `linksim reproduce`.

Each has a preset of the same name. Both also take "calibration" and "satellites", which have
other satellites.

>>> from linksim.paper import FIGURES
>>> FIGURES[:4]
('cdf', 'gain-map', 'repetitions', 'power')
"""
FULL_DROPS = 20
"""The full setting runs this many times the drops."""
FULL_TUNING_DROPS = 5
MAX_PANELS = 24


def figure_name(text: str) -> str:
    """A figure's name from what a user typed."""
    name = text.lower().replace("_", "-")
    if name not in _DRAWINGS:
        raise InputError(f"There is no figure {text}. {suggest(name, tuple(_DRAWINGS))}")
    return name


def figure_scenario(
    name: str, source: str | Path | None = None, overrides: Sequence[str] = (), full: bool = False
) -> Scenario:
    """The figure's preset, or the file `source` in its place. Overrides win over `full`."""
    source = source or PRESETS / f"{name}.toml"
    if full:
        quick = load_scenario(source)
        overrides = [
            f"run.drops={FULL_DROPS * quick.run.drops}",
            f"tuning.drops={FULL_TUNING_DROPS * quick.tuning.drops}",
            *overrides,
        ]
    scenario = load_scenario(source, overrides)
    _require_drawable(name, scenario)
    return scenario


def draw_figure(name: str, results: "xr.Dataset") -> tuple["Figure", "pd.DataFrame"]:
    """One of the `FIGURES`, as a Matplotlib figure and a DataFrame of the numbers in it.

    `results` are those of the preset of the same name, or of a changed copy.

    >>> import linksim
    >>> from linksim.paper import draw_figure
    >>> scenario = linksim.load_scenario("power", ["schemes=[stab+sds]", "run.drops=2"])
    >>> figure, table = draw_figure("power", linksim.run(scenario))
    >>> table["scheme"].unique().tolist()
    ['stab+sds']
    """
    from linksim.report.style import paper_style

    name = figure_name(name)
    scenario = Scenario(**tomllib.loads(results.attrs["scenario"]))
    _require_drawable(name, scenario)
    module, function = _DRAWINGS[name]
    draw = getattr(import_module(f"linksim.paper.{module}"), function)
    with paper_style():
        return draw(results, scenario, _panel_axes(name, scenario))


def write_figure(name: str, results: "xr.Dataset", folder: Path) -> list[Path]:
    """Write the figure as PNG, PDF and CSV, and give the paths."""
    from linksim.report.style import save, write
    from linksim.results.summary_csv import inert

    figure, table = draw_figure(name, results)
    text = table.map(inert).to_csv(index=False, lineterminator="\n", float_format="%.6g")
    write(folder / f"{name}.csv", text.encode())
    return [*save(figure, folder / name), folder / f"{name}.csv"]


def _panel_axes(name: str, scenario: Scenario) -> list[str]:
    """The axes of the results that get a panel for each value. The rest lie within a panel."""
    axes = list(scenario.axes)
    within = {
        "gain-map": ["users.served", "stab.repetitions"],
        "repetitions": [x_axis("stab.repetitions", scenario)],
        "power": [x_axis("link.tx_power_dbm", scenario)],
        "limits": [x_axis("link.tx_power_dbm", scenario)],
        "robustness": [x_axis("link.tx_power_dbm", scenario), "case"],
        "scaling": ["case", "array.nx", "array.ny"],
        "fair": ["case"],
        "satellites": ["case"],
    }.get(name, [])
    by_scheme = name == "gain-map" or (name == "robustness" and scenario.cases)
    by_scheme = by_scheme or (name == "calibration" and len(scenario.schemes) > 1)
    return ["scheme"] * bool(by_scheme) + [axis for axis in axes if axis not in within]


def x_axis(usual: str, scenario: Scenario) -> str:
    """The usual key, unless only others are swept: then the last of those."""
    return usual if usual in scenario.sweep else next(reversed(scenario.sweep), usual)


def _require_drawable(name: str, scenario: Scenario) -> None:
    """Refuse, before any work, a scenario whose results this figure could not show."""
    sizes = {"scheme": scenario.schemes} | scenario.axes
    axes = _panel_axes(name, scenario)
    if (panels := math.prod(len(sizes[axis]) for axis in axes)) > MAX_PANELS:
        raise InputError(
            f"The figure {name} would have {panels} panels, from {' × '.join(axes)}; the limit is "
            f"{MAX_PANELS}. Sweep fewer values, or use linksim run."
        )
    if name == "limits" and not all(point.run.capacity for _, point in scenario.points()):
        raise InputError("The figure limits divides by the sum capacity. Set run.capacity = true.")
    if name == "calibration" and not all(point.run.split_powers for _, point in scenario.points()):
        raise InputError("The figure calibration shows the SIR. Set run.split_powers = true.")
    if name == "satellites" and (axes or not scenario.cases):
        raise InputError(
            "The figure satellites draws named cases, and no sweep. Add a case for each value, as "
            "in linksim init satellites, or use linksim run."
        )
    if name != "gain-map":
        return
    users, lengths = (scenario.sweep.get(key, []) for key in ("users.served", "stab.repetitions"))
    if not users or 1 not in lengths or "auto" in users + lengths:
        raise InputError(
            "The figure gain-map needs numbers for sweep.users.served and sweep.stab.repetitions, "
            "with 1 among the repetitions as the baseline: --set 'sweep.stab.repetitions=[1,2,4]'."
        )
    if any(point.array.nx * point.array.ny == 1 for _, point in scenario.points()):
        raise InputError("The figure gain-map has axes in powers of M. Raise array.nx above 1.")
