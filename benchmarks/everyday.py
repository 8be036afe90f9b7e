"""The targets for everyday runs: OFDM links, a high MCS, the second core and the first answer."""

import statistics
import tempfile
from collections.abc import Iterator

from benchmarks import ofdm
from benchmarks.footprint import run_python
from benchmarks.speed import BEAM, ours
from benchmarks.timing import Row, median_ms

HIGH_MCS = {"coding.mcs": 22, "link.tx_power_dbm": 46}
ROUNDS = 3


def start_up() -> Iterator[Row]:
    """Each command is a process of its own, timed to its exit."""
    bare, paper, first = "import Sionna", "linksim run paper", "the same, with no kernels stored"
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryDirectory() as cache:
        run = "-m", "linksim", "run", "paper", "--out", folder, "--overwrite"
        commands = {
            bare: ("-c", "import gc; gc.disable(); import sionna.phy"),
            "linksim run paper --no-plots": (*run, "--no-plots"),
            "linksim check paper": ("-m", "linksim", "check", "paper"),
            paper: run,
        }
        first_s = run_python(*run, NUMBA_CACHE_DIR=cache)[0]
        rounds = [
            {name: run_python(*line, NUMBA_CACHE_DIR=cache)[0] for name, line in commands.items()}
            for _ in range(ROUNDS)
        ]
    seconds = {name: statistics.median(r[name] for r in rounds) for name in commands}
    yield from ((f"s: {name}", value, "") for name, value in (seconds | {first: first_s}).items())
    yield f"{paper} / {bare}", seconds[paper] / seconds[bare], "<= 1.5"
    yield f"{first} / {bare}", first_s / seconds[bare], "<= 4"


def high_mcs() -> Iterator[Row]:
    ms = median_ms(
        {
            "plain": ours(BEAM, 4, 400),
            "ours": ours(BEAM | HIGH_MCS, 4, 200),
            "Sionna's": ours(BEAM | HIGH_MCS | {"coding.demapper": "sionna"}, 4, 60),
        },
        ROUNDS,
    )
    yield "MCS 22 at 46 dBm / plain beam", ms["ours"] / ms["plain"], "<= 2.5"
    yield "the same with Sionna's demapper / plain beam", ms["Sionna's"] / ms["plain"], ""


def second_core() -> Iterator[Row]:
    """Whole runs, long enough to start a process, whose start is charged to them."""
    ms = median_ms({"one": ours(BEAM, 16_000, 1, cores=1), "two": ours(BEAM, 16_000, 1)}, rounds=1)
    yield "one core / two: beam, 16 000 drops of one frame", ms["one"] / ms["two"], ">= 1.7"


def everyday() -> Iterator[Row]:
    """The rows with a target come last, as one table."""
    rows = [row for part in (ofdm.targets, high_mcs, second_core, start_up) for row in part()]
    yield from sorted(rows, key=lambda row: bool(row[2]))
