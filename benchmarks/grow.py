"""What one more point costs a stored study, against that point alone in a new folder."""

import io
import multiprocessing
import shutil
import statistics
import tempfile
import time
from collections.abc import Iterator
from contextlib import redirect_stderr
from functools import partial
from pathlib import Path
from typing import Any

import linksim
from benchmarks.timing import Row

POWERS = "sweep.link.tx_power_dbm"
# The cheaper the link, the more the rest shows.
LINK = linksim.Scenario(
    schemes=["zf"],
    array={"nx": 4, "ny": 4},
    users={"candidates": 4, "served": 4},
    run={"engine": "beam"},
)
NEW_DBM = 40.5
STUDIES = [(10, 10_000, 3), (4, 100_000, 1)]  # points, drops at each, rounds


def grow() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as temporary:
        _timed(LINK, Path(temporary, "warm"))
        for points, drops, rounds in STUDIES:
            folder, powers = Path(temporary, str(drops)), list(range(39, 39 + points))
            study = LINK.replace({"run.drops": drops, POWERS: powers})
            grown = study.replace({POWERS: sorted([*powers, NEW_DBM])})
            _timed(study, folder / "stored")
            alone, added = [], []
            for number in range(rounds):
                alone.append(_timed(study.replace({POWERS: [NEW_DBM]}), folder / f"alone{number}"))
                added.append(
                    _timed(grown, shutil.copytree(folder / "stored", folder / str(number)))
                )
            yield f"{points} points of {drops} drops: a point alone, s", _median(alone, 0), ""
            for clock, name in enumerate(("time", "CPU time")):
                ratio = _median(added, clock) / _median(alone, clock)
                yield f"  adding it to them, over that: {name}", ratio, "<= 1.2"
            # The same work on the files without the link, which is most of the noise above.
            bare_s = _timed(study, folder / str(rounds - 1))[0]
            yield "  taking it away again, over that: time", bare_s / _median(alone, 0), ""
            if rounds > 1:
                yield from _killed(grown, folder, (points + 0.5) * drops)


def _killed(grown: linksim.Scenario, folder: Path, after: float) -> Iterator[Row]:
    """Kill the extension half-way and carry on. `folder / "0"` has the unbroken one."""
    spawn, path = multiprocessing.get_context("spawn"), folder / "killed"
    done, seen = spawn.Value("q", 0, lock=False), []
    child = spawn.Process(
        target=_reporting, args=(grown, shutil.copytree(folder / "stored", path), done)
    )
    child.start()
    while done.value < after and child.is_alive():
        time.sleep(0.01)
    child.kill()
    child.join()
    with redirect_stderr(io.StringIO()):
        resumed = linksim.run(grown, path, plots=False, progress=lambda n, _: seen.append(n))
    unbroken = linksim.load(folder / "0")
    yield "  killed half-way: finished drops lost", max(done.value - seen[0], 0), "<= 0"
    differing = sum(not resumed[name].identical(unbroken[name]) for name in unbroken)
    yield "  variables that then differ from an unbroken run's", differing, "<= 0"


def _reporting(scenario: linksim.Scenario, folder: Path, done: Any) -> None:
    with redirect_stderr(io.StringIO()):
        linksim.run(scenario, folder, plots=False, threads=2, progress=partial(_note, done))


def _note(shared: Any, done: int, total: int) -> None:
    shared.value = done


def _timed(scenario: linksim.Scenario, folder: Path) -> tuple[float, float]:
    """Seconds by the clock and of CPU. With `threads` given, no other process helps."""
    started = time.perf_counter(), time.process_time()
    linksim.run(scenario, folder, threads=2, plots=False, progress=False).close()
    return time.perf_counter() - started[0], time.process_time() - started[1]


def _median(times: list[tuple[float, float]], clock: int) -> float:
    return statistics.median(pair[clock] for pair in times)
