"""`linksim run`"""

import shutil
from pathlib import Path
from typing import Annotated

import typer

from linksim.cli.options import (
    ClusterOption,
    OverwriteOption,
    PluginOption,
    ScenarioArgument,
    SetOption,
    WorkersOption,
)

INTERRUPTED = 130


def run(
    scenario: ScenarioArgument,
    overrides: SetOption = None,
    plugins: PluginOption = None,
    out: Annotated[
        Path | None,
        typer.Option("--out", metavar="DIR", help="Results folder (results/SCENARIO)."),
    ] = None,
    overwrite: OverwriteOption = False,
    workers: WorkersOption = 1,
    threads: Annotated[
        int | None, typer.Option("--threads", metavar="N", help="Threads (one per core).")
    ] = None,
    cluster: ClusterOption = None,
    plots: Annotated[bool, typer.Option(help="Draw the plots and report.html.")] = True,
    full: Annotated[
        bool, typer.Option("--full", help="Print every column, with both ends of each interval.")
    ] = False,
) -> None:
    """Simulate; print a table; write results and plots. Run it again to resume or extend."""
    from linksim import api
    from linksim.cli.first_run import compiling_ahead
    from linksim.extensions.plugins import load_plugins
    from linksim.report.pass_totals import pass_summary
    from linksim.report.runs import Run
    from linksim.report.tables import table
    from linksim.report.terminal import as_text, compact_text
    from linksim.results.layout import holds_a_run
    from linksim.scenario import load_scenario

    loaded = load_scenario(scenario, overrides or ())
    own = load_plugins(plugins, [loaded])
    folder = out or (
        Path(scenario) if holds_a_run(Path(scenario)) else Path("results", Path(scenario).stem)
    )
    has_threads = cluster is None and workers == 1 and threads != 1
    try:
        with compiling_ahead(loaded, has_threads):
            results = api.run(
                loaded,
                folder,
                workers=workers,
                threads=threads,
                client=cluster,
                overwrite=overwrite,
                plots=plots,
                **own,
            )
    except KeyboardInterrupt:
        command = "command without --overwrite" if overwrite and plugins else "command"
        typer.echo(f"Interrupted. The same {command} carries on from {folder}.", err=True)
        raise typer.Exit(INTERRUPTED) from None
    points, width = Run(results).points, shutil.get_terminal_size().columns
    if full:
        print(as_text(table(points), width))
    else:
        print(f"{compact_text(points, max(width, 80))}\n\nAdd --full for every column.")
    if delivered := pass_summary([Run(results)]):
        print(f"\n{as_text(delivered, max(width, 80))}")
    print(f"\nResults are in {folder}")
    if plots and (folder / "report.html").exists():
        print(f"Open {folder / 'report.html'} for the plots. As PDF: linksim plot {folder}")
