"""`linksim inspect`"""

import os
from pathlib import Path
from typing import Annotated

import typer

from channels.errors import InputError
from linksim.cli.options import OverwriteOption, PluginOption, ScenarioArgument, SetOption

_POINTS = {"precoded": "as precoded", "driven": "as driven", "user": "towards user"}
_READINGS = {
    "power_db": "Array power over nominal",
    "hottest_element_db": "Hottest element over mean",
    "papr_db": "PAPR at 0.1 %",
    "peak_db": "Highest peak",
    "aclr_db": "ACLR",
}


def inspect(
    scenario: ScenarioArgument,
    overrides: SetOption = None,
    plugins: PluginOption = None,
    out: Annotated[
        Path | None,
        typer.Option("--out", metavar="DIR", help="Folder to write (results/SCENARIO-inspect)."),
    ] = None,
    scheme: Annotated[
        str | None, typer.Option("--scheme", metavar="NAME", help="Scheme (the first listed).")
    ] = None,
    drop: Annotated[int, typer.Option("--drop", metavar="N", help="Drop to look at.")] = 0,
    user: Annotated[int, typer.Option("--user", metavar="N", help="Served user to follow.")] = 0,
    overwrite: OverwriteOption = False,
) -> None:
    """Print one frame's PAPR and ACLR; draw its peaks, spectrum, symbols, beam and footprint."""
    from linksim.extensions.plugins import load_plugins
    from linksim.inspection.bench import Bench
    from linksim.inspection.plots import figures
    from linksim.probe import probe
    from linksim.report.style import save
    from linksim.scenario import load_scenario

    loaded = load_scenario(scenario, overrides or ())
    folder = out or Path("results", f"{Path(scenario).stem}-inspect")
    own = load_plugins(plugins, [loaded.replace({"schemes": [scheme or loaded.schemes[0]]})])
    bench = Bench(probe(loaded, scheme, drop, **own), user)
    plots = figures(bench, next(loaded.points())[1].geometry.cell_half_width_km)
    paths = [folder / f"{name}.{kind}" for name in plots for kind in ("png", "pdf")]
    if not overwrite and (taken := next(filter(os.path.lexists, paths), None)):
        raise InputError(f"{taken} exists. Choose another --out, or add --overwrite.")
    print(f"{scheme or loaded.schemes[0]}, first frame of drop {drop}, user {user}")
    print(_table(readings := bench.readings()))
    if "user" not in readings:
        print(f"ACLR needs {bench.aclr_needs}.")
    if not bench.has_directions:
        print("Your own channel has no directions, so the beam pattern and the map are left out.")
    for name, draw in plots.items():
        save(draw(bench), folder / name)
    print(f"Plots are in {folder}")


def _table(readings: dict[str, dict[str, float]]) -> str:
    lines = [f"{'dB':<26}" + "".join(f"{_POINTS[point]:>14}" for point in readings)]
    for key, label in _READINGS.items():
        fields = [f"{round(at[key], 2) + 0:.2f}" if key in at else "" for at in readings.values()]
        if any(fields):
            lines.append((f"{label:<26}" + "".join(f"{field:>14}" for field in fields)).rstrip())
    return "\n".join(lines)
