"""Writing plots/ and report.html, and refusing to write them over those of other results."""

import hashlib
import warnings
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from channels.errors import InputError
from linksim.report.figures import figures
from linksim.report.page import page
from linksim.report.runs import Run
from linksim.report.sources import home
from linksim.report.style import render, write
from linksim.results import layout
from linksim.results.faults import Unreadable
from linksim.results.loading import load


def draw(runs: Sequence[Run], folder: Path, pdf: bool) -> list[Path]:
    """Write the report and the plots, and give their paths. A PDF that is there is kept current."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # it is drawn as a box
        drawn = figures(runs)
        pictures = {name: render(figure, "png") for name, figure in drawn.items()}
        html = page(runs, pictures, _identity(runs))
        files = {folder / layout.REPORT: html.encode(errors="replace")}
        for name, figure in drawn.items():
            files[folder / layout.PLOTS / f"{name}.png"] = pictures[name]
            if (path := folder / layout.PLOTS / f"{name}.pdf").exists() or pdf:
                files[path] = render(figure, "pdf")
    for path, content in files.items():
        write(path, content)
    for name in set(layout.PLOT_NAMES) - drawn.keys():
        for kind in ("png", "pdf"):
            with suppress(OSError):
                (folder / layout.PLOTS / f"{name}.{kind}").unlink()
    return list(files)


def require_free(runs: Sequence[Run], folder: Path) -> None:
    """The folder must be new, empty, or of these same results."""
    try:
        if not folder.exists() or all(path.name[0] == "." for path in folder.iterdir()):
            return
        source = home(runs[0].dataset) if "partial" in runs[0].dataset.attrs else None
        if len(runs) == 1 and source and source.resolve() == folder.resolve():
            return  # by now the study may be further on
        if layout.holds_a_run(folder):
            try:
                finished = folder / layout.RESULTS
                with load(finished if finished.exists() else folder) as stored:
                    if _identity([Run(stored)]) == _identity(runs):
                        return
            except Unreadable:
                raise
            except InputError:
                pass
        elif (folder / layout.REPORT).is_file():
            with (folder / layout.REPORT).open("rb") as report:
                if _identity(runs).encode() in report.read(1000):
                    return
    except OSError as error:
        raise InputError(f"Cannot use {folder}: {error.strerror}. Choose another.") from None
    raise InputError(
        f"{folder} already holds other results or files. Choose a new folder, or replace the "
        "plots and report there with --overwrite (overwrite=True)."
    )


def _identity(runs: Sequence[Run]) -> str:
    digest = hashlib.sha256()
    for run in runs:
        # A study that is under way may be drawn again, further on, into the same folder.
        rates = b"" if "partial" in run.dataset.attrs else run.arrays["sum_rate"].tobytes()
        digest.update(run.dataset.attrs["scenario"].encode() + rates)
    return digest.hexdigest()[:32]
