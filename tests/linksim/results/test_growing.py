"""A folder takes new schemes, cases and sweep values, and keeps those that are taken away."""

import shutil
import sqlite3
from collections import Counter
from contextlib import closing
from pathlib import Path

import h5py
import numpy as np
import pytest
from fake_link import run
from xarray.testing import assert_identical

import linksim
from linksim.results import rows
from linksim.results.store import Store

POWER = "link.tx_power_dbm"
POWERS = f"sweep.{POWER}"
STUDY = linksim.Scenario(
    schemes=["zf", "stab"],
    users={"served": 3},
    run={"drops": 40, "min_errors": 300, "min_drops": 5},
    sweep={POWER: [40, 56]},
)
DATA = Path(__file__).parents[2] / "data"


@pytest.fixture
def simulated(fake, monkeypatch):
    """How many drops have been simulated of each scheme and power."""
    counts, simulate = Counter(), fake.Job.simulate

    def counting(job, drops, active):
        for configuration in (job.configurations[i] for i in active):
            counts[configuration.scheme, configuration.point.link.tx_power_dbm] += len(drops)
        return simulate(job, drops, active)

    monkeypatch.setattr(fake.Job, "simulate", counting)
    return counts


def interrupt(scenario, folder, after, **options):
    """Gives how many drops were stored."""
    seen = []

    def progress(done, total):
        seen.append(done)
        if done - seen[0] >= after:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(scenario, folder, progress=progress, threads=1, **options)
    return seen[-1]


def test_each_step_runs_only_what_is_new_and_equals_a_fresh_run(tmp_path, simulated, capsys):
    run(STUDY, tmp_path)
    assert not capsys.readouterr().err
    steps = [
        ({POWERS: [56, 46, 40], "schemes": ["stab", "zf"]}, {("zf", 46), ("stab", 46)}),
        ({"schemes": ["mrt", "zf"], POWER: 46}, {("mrt", 46)}),
        ({"schemes": ["zf"], POWER: 40, "sweep.users.served": [5, 3]}, {("zf", 40)}),
        ({"cases": {"a": {}, "b": {"run.drops": 9}}, POWERS: [40, 46, 56]}, set()),
        ({"schemes": ["zf"], POWER: 40, "users.served": 5}, set()),
    ]
    for change, new in steps:
        simulated.clear()
        grown = run(STUDY.replace(change), tmp_path)
        assert set(simulated) == new
        assert_identical(grown, run(STUDY.replace(change)))
    told = capsys.readouterr().err.splitlines()
    assert told[0].endswith("4 of 6 points finished.")
    assert told[1] == f"To run: 2 new points ({POWER} = 46)."
    assert told[3] == 'To run: 1 new point (scheme = "mrt").'
    assert told[4] == f'Left out, and kept for later: 5 points (scheme = "stab"; {POWER} = 40, 56).'


@pytest.mark.parametrize("finish_first", [False, True])
def test_an_unfinished_study_loses_no_drop_to_a_detour(tmp_path, fake, finish_first):
    study = STUDY.replace({"run.min_errors": None})
    if finish_first:
        run(study.replace({"run.drops": 10}), tmp_path)
    stored = interrupt(study, tmp_path, after=30)
    stored += interrupt(study.replace({"schemes": ["mrt"]}), tmp_path, after=10)
    run(study.replace({POWERS: [30]}), tmp_path)
    seen, everything = [], study.replace({"schemes": ["mrt", "stab", "zf"], POWERS: [56, 30, 40]})
    grown = run(everything, tmp_path, progress=lambda done, total: seen.append(done))
    assert seen[0] == stored + 2 * 40
    assert_identical(grown, run(everything))


def test_a_swept_count_of_drops_shares_them(tmp_path, simulated):
    study = STUDY.replace({"schemes": ["zf"], POWER: 40, "run.min_errors": None})
    run(study.replace({"sweep.run.drops": [30, 8]}), tmp_path)
    for counts, new in (([8], 0), ([20, 50, 8], 20), ([50], 0)):
        simulated.clear()
        grown = run(swept := study.replace({"sweep.run.drops": counts}), tmp_path)
        assert simulated.total() == new
        assert_identical(grown, run(swept))


def test_finished_points_are_not_summarised_again(tmp_path, fake, monkeypatch):
    monkeypatch.setattr(Store, "chunk_drops", 16)
    study = STUDY.replace({"run.min_errors": None})
    run(study, tmp_path)
    larger, summarised, summarise = study.replace({POWERS: [30, 40, 56]}), [], rows.summarise
    with monkeypatch.context() as patch:
        patch.setattr(rows, "summarise", lambda *given: summarised.append(1) or summarise(*given))
        assert_identical(run(larger, tmp_path), run(larger))
    assert len(summarised) == 2 + 6
    for change in ({"run.drops": 35, POWERS: [40]}, {"run.drops": 50}):  # chunks end part-way
        assert_identical(run(larger.replace(change), tmp_path), run(larger.replace(change)))


def test_a_case_or_file_that_was_edited_needs_a_new_name(tmp_path, fake):
    study = STUDY.replace({"cases": {"a": {"array.nx": 4}}, "run.drops": 2})
    run(study, folder := tmp_path / "out")
    with pytest.raises(linksim.InputError, match=r'cases."a".array.nx was 4, .* a new name'):
        run(study.replace({"cases": {"a": {"array.nx": 8}}}), folder)
    (file := tmp_path / "t.csv").write_text("1")
    run(study := study.replace({"sweep.users.file": [file]}), folder)
    file.write_text("2")
    with pytest.raises(linksim.InputError, match=r"users.file has other contents .* a new name"):
        run(study, folder)


def test_overwrite_never_grows(tmp_path, fake):
    interrupt(STUDY, tmp_path, after=10)
    run(STUDY.replace({POWERS: [30]}), tmp_path, overwrite=True).close()
    with h5py.File(tmp_path / "results.nc") as file:
        assert "aside" not in file


def test_the_journal_of_a_later_release_is_refused(tmp_path, fake):
    interrupt(STUDY, tmp_path, after=10)
    with closing(sqlite3.connect(tmp_path / "journal.sqlite")) as db, db:
        db.execute("UPDATE header SET json = json_set(json, '$.format_version', 3)")
    for attempt in (lambda: run(STUDY, tmp_path), lambda: linksim.load(tmp_path)):
        with pytest.raises(linksim.InputError, match="Upgrade linksim"):
            attempt()


@pytest.mark.filterwarnings("ignore:.*holds drops from linksim")
@pytest.mark.parametrize("stored", ["format1", "release1/interrupted"])
def test_a_released_folder_grows_and_gives_everything_back(tmp_path, simulated, stored):
    plain, folder = (shutil.copytree(DATA / stored, tmp_path / name) for name in "ab")
    expected, scenario = run(plain, plain), linksim.load_scenario(plain)
    needed = simulated.copy()
    simulated.clear()
    run(scenario.replace({"schemes": ["other"]}), folder)
    grown = run(scenario.replace({"schemes": ["other", *scenario.schemes]}), folder)
    assert {key: n for key, n in simulated.items() if key[0] != "other"} == needed
    for name in ("user_sinr", "user_bit_errors", "drops"):
        np.testing.assert_array_equal(grown[name][1:], expected[name])
