"""`linksim plot`"""

from pathlib import Path
from typing import Annotated

import typer

from linksim.cli.options import OverwriteOption

COMPARISON = Path("results", "comparison")


def plot(
    folders: Annotated[
        list[Path], typer.Argument(metavar="DIR...", help="Folders that linksim run wrote.")
    ],
    out: Annotated[
        Path | None,
        typer.Option("--out", metavar="DIR", help=f"Folder to write (DIR; several: {COMPARISON})."),
    ] = None,
    overwrite: OverwriteOption = False,
) -> None:
    """Redraw stored results as PNG, PDF and report.html. Several runs are laid over each other."""
    from linksim import api

    target = out or (COMPARISON if len(folders) > 1 else None)
    report, *plots = api.plot(folders, target, overwrite=overwrite)
    print(f"Plots are in {plots[0].parent}, and the report is {report}")
