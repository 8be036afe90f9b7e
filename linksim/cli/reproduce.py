"""`linksim reproduce`"""

from pathlib import Path
from typing import Annotated

import typer

from channels.errors import InputError
from linksim.cli.options import (
    ClusterOption,
    OverwriteOption,
    PluginOption,
    SetOption,
    WorkersOption,
)
from linksim.cli.run import INTERRUPTED


def reproduce(
    figure: Annotated[
        str | None,
        typer.Argument(
            help="cdf, gain-map, repetitions, power, robustness, scaling, fair or limits; all if "
            "left out. Or calibration, against 3GPP's fixed beams; or satellites, for two of them."
        ),
    ] = None,
    overrides: SetOption = None,
    plugins: PluginOption = None,
    scenario: Annotated[
        str | None,
        typer.Option(
            "--scenario", metavar="FILE", help="Your copy of the preset, from linksim init FIGURE."
        ),
    ] = None,
    full: Annotated[bool, typer.Option("--full", help="Run 20 times the drops.")] = False,
    out: Annotated[
        Path, typer.Option("--out", metavar="DIR", help="Each figure gets a folder in this one.")
    ] = Path("figures"),
    overwrite: OverwriteOption = False,
    workers: WorkersOption = 1,
    cluster: ClusterOption = None,
) -> None:
    """Draw the paper's figures from waveforms, as PNG, PDF and CSV."""
    from linksim.api import run
    from linksim.extensions import Extensions
    from linksim.extensions.plugins import load_plugins
    from linksim.paper.figures import FIGURES, figure_name, figure_scenario, write_figure
    from linksim.plan import make_plan
    from linksim.report.progress import progress_bar

    if scenario and not figure:
        raise InputError(f"Name the figure to draw: linksim reproduce FIGURE --scenario {scenario}")
    names = [figure_name(figure)] if figure else FIGURES
    scenarios = {name: figure_scenario(name, scenario, overrides or (), full) for name in names}
    own = load_plugins(plugins, scenarios.values())
    if not figure:
        # A setting that the last figure refuses should not wait for the rest.
        for loaded in scenarios.values():
            make_plan(loaded, Extensions(**own))
    for name, loaded in scenarios.items():
        folder = out / (Path(scenario or name).stem + "-full" * full)
        try:
            with progress_bar(name) as progress:
                results = run(
                    loaded,
                    folder,
                    workers=workers,
                    client=cluster,
                    overwrite=overwrite,
                    plots=False,
                    progress=progress,
                    **own,
                )
        except KeyboardInterrupt:
            typer.echo(f"Interrupted. The same command carries on from {folder}.", err=True)
            raise typer.Exit(INTERRUPTED) from None
        with results:
            print(f"Wrote {', '.join(map(str, write_figure(name, results, folder)))}")
