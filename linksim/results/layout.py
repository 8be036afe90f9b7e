"""The files of a results folder. Nothing else in it is ever written or removed."""

from pathlib import Path

from linksim.results.inputs import COPY_PREFIX, INPUTS

JOURNAL = "journal.sqlite"
RESULTS = "results.nc"
SCENARIO = "scenario.toml"
SUMMARY = "summary.csv"
REPORT = "report.html"
PLOTS = "plots"
PLOT_NAMES = (
    *("sum_rate", "sinr", "ber", "bler", "goodput", "throughput", "powers", "pass"),
    *("user_sinr", "user_rates", "constellations", "doppler_phase"),
    *("terminal_throughput", "outage", "terminal_rate_p5", "system_sum_rate"),
)
LOCK = ".linksim.lock"
OWNER = ".linksim.owner"  # the start of the name of a file that a live run keeps touching
PARTIAL = ".linksim.partial"  # the file being written, until it is renamed into place
JOURNAL_FILES = (JOURNAL, f"{JOURNAL}-journal")


def holds_a_run(folder: Path) -> bool:
    """Whether a run, finished or not, has written here. If not, every file is someone else's."""
    return (folder / JOURNAL).exists() or (folder / RESULTS).exists()


def own_files(folder: Path) -> list[Path]:
    """Everything that a run writes, in an order that is safe to remove it in."""
    plots = [folder / PLOTS / f"{name}.{kind}" for name in PLOT_NAMES for kind in ("png", "pdf")]
    copies = [path for path in (folder / INPUTS).glob("*") if COPY_PREFIX.match(path.name)]
    names = (REPORT, SUMMARY, SCENARIO, PARTIAL, *JOURNAL_FILES, RESULTS)
    return [*plots, *copies, *(folder / name for name in names)]
