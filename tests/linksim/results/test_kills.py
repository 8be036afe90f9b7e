"""`kill -9` while a study grows. As a script, this kills copies of a run at chosen moments."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from xarray.testing import assert_identical

import linksim
from linksim.results import folder, journal, netcdf_writer

FIRST = linksim.Scenario(
    schemes=["zf"], users={"served": 2}, run={"drops": 24}, sweep={"link.tx_power_dbm": [40, 56]}
)
GROWN = FIRST.replace({"sweep.link.tx_power_dbm": [46, 56]})
BOTH = FIRST.replace({"sweep.link.tx_power_dbm": [40, 46, 56]})
# The owner and name of a function, and after which of its calls to die.
MOMENTS = {
    "with the journal empty": (journal.Journal, "set_header", 1),
    "within a commit": (journal.Journal, "append", 2),
    "while copying stored drops": (netcdf_writer, "_fill", 2),
    "between results.nc and summary.csv": (folder, "write_csv", 1),
}


def die_at(moment, path):
    owner, name, count = MOMENTS[moment]
    function, calls = getattr(owner, name), []

    def dying(first, *arguments):
        calls.append(function(first, *arguments))
        if len(calls) == count:
            if name == "append":  # more than SQLite's cache holds, so that it reaches the file
                first._db.execute("INSERT INTO batches VALUES ('x', 0, 1, 0, zeroblob(9000000))")
            os.kill(os.getpid(), signal.SIGKILL)
        return calls[-1]

    def note(done, total):
        path.with_suffix(".done").write_text(str(done))

    os.environ["FAKE_SECONDS_PER_DROP"] = "0.005"  # so that batches are committed apart
    setattr(owner, name, dying)
    linksim.run(GROWN, path, plots=False, threads=1, progress=note)


@pytest.mark.filterwarnings("ignore:.*are partial")
def test_a_kill_at_any_stage_of_growing_loses_nothing(tmp_path, fake):
    fake.run(FIRST, tmp_path / "first").close()
    paths = os.pathsep.join([str(Path(fake.__file__).parent), *sys.path])
    subprocess.run(
        [sys.executable, __file__, tmp_path], check=True, env=os.environ | {"PYTHONPATH": paths}
    )
    assert any((tmp_path / "within a commit" / "journal.sqlite-journal").read_bytes()[:8])
    fresh = fake.run(BOTH)
    for moment in MOMENTS:
        path, seen = tmp_path / moment, []
        note = path.with_suffix(".done")
        stored = int(note.read_text()) if note.exists() else 24
        so_far = linksim.load(path)
        assert so_far["drops"].sum() >= stored and "partial" in so_far.attrs
        grown = fake.run(BOTH, path, progress=lambda done, total: seen.append(done))  # noqa: B023
        assert seen[0] == so_far["drops"].sum() + 24, moment
        assert_identical(grown, fresh)


if __name__ == "__main__":
    import fake_link
    import h5py  # noqa: F401 (once, and not in each child)

    sys.modules["linksim.plan"] = fake_link
    for moment in MOMENTS:
        path = shutil.copytree(Path(sys.argv[1], "first"), Path(sys.argv[1], moment))
        if not (child := os.fork()):
            die_at(moment, path)
            os._exit(0)
        assert os.waitpid(child, 0)[1] == signal.SIGKILL, moment
