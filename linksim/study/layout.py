"""The files of a results folder. Nothing else in it is ever written or removed."""

from pathlib import Path

from linksim.study.inputs import COPY_PREFIX, INPUTS

JOURNAL = "journal.sqlite"
RESULTS = "results.nc"
SCENARIO = "scenario.toml"
SUMMARY = "summary.csv"
REPORT = "report.html"
PLOTS = "plots"
LOCK = ".linksim.lock"
PARTIAL = ".linksim.partial"  # the file being written, until it is renamed into place
JOURNAL_FILES = (JOURNAL, f"{JOURNAL}-journal")


def drawn_files(folder: Path) -> list[Path]:
    """The plots and the report."""
    plots = [path for kind in ("png", "pdf") for path in (folder / PLOTS).glob(f"*.{kind}")]
    return [*plots, folder / REPORT]


def own_files(folder: Path) -> list[Path]:
    """Everything that a run writes, in an order that is safe to remove it in."""
    copies = [path for path in (folder / INPUTS).glob("*") if COPY_PREFIX.match(path.name)]
    named = [folder / name for name in (*JOURNAL_FILES, RESULTS, SUMMARY, SCENARIO, PARTIAL)]
    return [*named, *drawn_files(folder), *copies]
