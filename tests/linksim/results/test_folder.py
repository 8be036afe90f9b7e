"""Results folders: extending, refusing, overwriting and loading."""

import os
import resource
import sqlite3
from contextlib import closing
from functools import partial
from types import SimpleNamespace

import h5py
import numpy as np
import pandas as pd
import pytest
from fake_link import run
from xarray.testing import assert_equal, assert_identical

from channels.errors import InputError, InputWarning
from linksim import Precoder, load
from linksim.results.inputs import fingerprints
from linksim.results.summary_csv import summary_table
from linksim.scenario import Scenario

pytestmark = pytest.mark.usefixtures("fake")

STUDY = Scenario(
    schemes=["zf", "stab"],
    users={"served": 3},
    run={"drops": 60, "min_errors": 300, "min_drops": 5},
    sweep={"link.tx_power_dbm": [40, 46, 56]},
)
TINY = Scenario(users={"served": 2}, run={"drops": 3})


def contents(folder):
    return {str(p.relative_to(folder)): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def interrupt(scenario, folder, after=60, **options):
    def progress(done, total):
        if done >= after:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(scenario, folder, progress=progress, **options)


def resumed_from(scenario, folder, **options):
    """The results, and how many drops were already stored when the run began."""
    seen = []
    results = run(scenario, folder, progress=lambda done, total: seen.append(done), **options)
    return results, seen[0]


def test_a_folder_holds_the_dataset_and_a_scenario_that_gives_it_again(tmp_path):
    stored = run(STUDY, tmp_path)
    assert_identical(stored, run(tmp_path / "scenario.toml"))
    assert {name for name in os.listdir(tmp_path) if name[0] != "."} == {
        "results.nc",
        "scenario.toml",
        "summary.csv",
    }
    table = pd.read_csv(tmp_path / "summary.csv")
    pd.testing.assert_frame_equal(table, summary_table(stored), rtol=1e-12, atol=0)
    assert list(table.columns[:2]) == ["scheme", "link.tx_power_dbm"]
    assert stored["user_bits"].dtype == np.int64
    assert not load(tmp_path)["user_sinr"].variable._in_memory


def test_repeating_a_finished_run_simulates_and_changes_nothing(tmp_path, fake, monkeypatch):
    first = run(TINY, tmp_path)
    before = contents(tmp_path)
    monkeypatch.delattr(fake.Job, "simulate")
    assert_identical(run(TINY, tmp_path), first)
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    "change", [{"run.drops": 150}, {"run.min_errors": 5000}, {"run.outage_sinr_db": 9}]
)
def test_extending_keeps_the_old_drops_and_equals_a_plain_run(tmp_path, change):
    old = run(STUDY, tmp_path)
    results, stored = resumed_from(STUDY.replace(change), tmp_path)
    assert stored == old["drops"].sum()
    assert_identical(results, run(STUDY.replace(change)))


def test_lowering_the_cap_reports_fewer_drops_but_loses_none(tmp_path):
    full = run(STUDY, tmp_path).load()
    for drops in (7, 30):
        fewer = STUDY.replace({"run.drops": drops})
        assert_identical(run(fewer, tmp_path), run(fewer))
    again, stored = resumed_from(STUDY, tmp_path)
    assert stored == full["drops"].sum()
    assert_identical(again, full)


def test_an_interrupted_extension_still_loads_the_earlier_results(tmp_path):
    first = run(STUDY, tmp_path)
    longer = STUDY.replace({"run.drops": 300})
    interrupt(longer, tmp_path, after=int(first["drops"].sum()) + 1)
    with pytest.warns(InputWarning, match="earlier results"):
        assert_identical(load(tmp_path / "results.nc"), first)
    assert_identical(run(longer, tmp_path), run(longer))


def test_a_command_that_says_overwrite_still_carries_on(tmp_path):
    run(TINY, tmp_path)
    interrupt(STUDY, tmp_path, overwrite=True)
    with pytest.warns(InputWarning, match="partial"):
        assert load(tmp_path).sizes["scheme"] == 2
    results, stored = resumed_from(STUDY, tmp_path, overwrite=True)
    assert stored >= 60
    assert_identical(results, run(STUDY))


@pytest.mark.parametrize(("limit", "after"), [(100, 0), (40_000, 1), (150_000, 0), (400_000, 0)])
def test_a_full_disk_gets_a_message_and_the_run_carries_on(tmp_path, limit, after):
    """The limits stop the journal at its start and part-way, then results.nc in head and body."""
    plain, before, seen = run(STUDY), resource.getrlimit(resource.RLIMIT_FSIZE), []

    def progress(done, total=None):
        # The size of a commit depends on timing, so "part-way" is counted in drops.
        seen.append(done)
        if done >= after:
            resource.setrlimit(resource.RLIMIT_FSIZE, (limit, before[1]))

    try:
        progress(0)
        with pytest.raises(InputError, match=r"Cannot write .* run the same command"):
            run(STUDY, tmp_path, progress=progress)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
    results, stored = resumed_from(STUDY, tmp_path)
    assert stored >= seen[-1] >= after
    assert stored > 0 or limit == 100
    assert_identical(results, plain)


@pytest.mark.parametrize("finished", [True, False])
def test_a_changed_scenario_is_refused_with_the_difference(tmp_path, finished):
    (run if finished else interrupt)(STUDY, tmp_path)
    before = contents(tmp_path)
    for change, message in [
        ({"seed": 1}, r"seed was 0, and is now 1\. .* sweep.seed = \[0, 1\]"),
        ({"schemes": ["mrt"], "array.nx": 4}, "array.nx was 16, and is now 4"),
        ({"cases": {"a": {"array.nx": 4}}, "link.esn0_db": 3}, "link.esn0_db was not set"),
    ]:
        with pytest.raises(InputError, match=message):
            run(STUDY.replace(change), tmp_path)
    assert contents(tmp_path) == before


def test_a_changed_function_is_refused(tmp_path):
    def first(channel):
        return channel

    def second(channel):
        return -channel

    run(TINY, tmp_path, precoders={"mine": first})
    with pytest.raises(InputError, match=r"source of precoders\['mine'\] has changed"):
        run(TINY, tmp_path, precoders={"mine": second})

    typed = [eval(f"lambda channel: {factor} * channel") for factor in (2, 3)]
    forms = [first, Precoder(first), Precoder(second), Precoder(first, space_time=True), *typed]
    forms += [partial(first, 1), partial(first, 2)]
    assert len(set(fingerprints({"precoders": dict(enumerate(forms))}).values())) == len(forms)


def test_input_files_travel_with_the_folder_and_are_compared_by_content(tmp_path):
    files = [tmp_path / "near.csv", tmp_path / "far.csv"]
    for file in files:
        file.write_text(file.name)
    scenario = TINY.replace({"sweep.users.file": files})
    first = run(scenario, tmp_path / "a").load()
    assert list(first["users.file"].values) == ["near.csv", "far.csv"]
    files[0].write_text("edited")
    with pytest.raises(InputError, match=r"users\.file has other contents"):
        run(scenario, tmp_path / "a")
    moved = (tmp_path / "a").rename(tmp_path / "b")
    assert_identical(run(moved / "scenario.toml", moved, overwrite=True), first)
    assert sorted(contents(moved / "inputs").values()) == [b"far.csv", b"near.csv"]


def test_a_foreign_folder_is_refused_and_overwrite_removes_only_our_files(tmp_path):
    theirs = {"notes.txt": b"1", "plots/mine.png": b"2", "inputs/terminals.csv": b"3"}
    for name, data in (theirs | {"plots/ber.png": b"", "report.html": b""}).items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(data)
    before = contents(tmp_path)
    with pytest.raises(InputError, match="not a results folder"):
        run(TINY, tmp_path)
    assert contents(tmp_path) == before
    run(TINY, tmp_path, overwrite=True)
    assert before.items() <= contents(tmp_path).items()
    run(TINY, tmp_path, overwrite=True)  # now the plot and the report count as a run's
    assert {name: data for name, data in contents(tmp_path).items() if name in before} == theirs
    with pytest.raises(InputError, match="Cannot use"):
        run(TINY, tmp_path / "notes.txt")


def test_overwrite_loses_nothing_to_a_scenario_that_is_refused_late(tmp_path, fake, monkeypatch):
    def jobs():
        raise InputError("refused")

    run(TINY, tmp_path)
    before = contents(tmp_path)
    plan = SimpleNamespace(scenario=STUDY, users=3, jobs=jobs, excerpts={})
    monkeypatch.setattr(fake, "make_plan", lambda *_, **__: plan)
    with pytest.raises(InputError, match="refused"):
        run(STUDY, tmp_path, overwrite=True)
    assert contents(tmp_path) == before


def test_a_second_run_into_the_same_folder_is_refused(tmp_path):
    def second_run(done, total):
        with pytest.raises(InputError, match="Another run is writing"):
            run(TINY, tmp_path, overwrite=True)

    assert run(TINY, tmp_path, progress=second_run)["drops"] == 3


def test_missing_damaged_and_newer_results_get_a_message(tmp_path):
    with pytest.raises(InputError, match="is not a folder"):
        load(tmp_path / "nowhere")
    with pytest.raises(InputError, match=r"has no results\.nc"):
        load(tmp_path)
    with run(TINY, tmp_path) as results:
        rate = results["sum_rate"].values.tobytes()
    path = tmp_path / "results.nc"
    whole = path.read_bytes()
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 2
    with pytest.raises(InputError, match=r"format version 2.*Upgrade"):
        load(tmp_path)
    for damaged in (b"", b"text", whole[: len(whole) // 2], whole.replace(rate, bytes(8))):
        path.unlink()
        path.write_bytes(damaged)
        for attempt in (lambda: load(tmp_path), lambda: run(TINY, tmp_path)):
            with pytest.raises(InputError, match="is damaged"):
                attempt()
    assert_equal(run(TINY, tmp_path, overwrite=True), run(TINY))


def test_a_damaged_journal_is_never_taken_for_results(tmp_path):
    interrupt(STUDY, tmp_path)
    with closing(sqlite3.connect(tmp_path / "journal.sqlite")) as db, db:
        db.execute("UPDATE batches SET records = zeroblob(length(records)) WHERE rowid = 1")
    with pytest.raises(InputError, match="is damaged"):
        run(STUDY, tmp_path)
    assert_identical(run(STUDY, tmp_path, overwrite=True), run(STUDY))


def test_axes_of_every_type_survive_and_text_stays_text(tmp_path):
    scenario = TINY.replace(
        {
            "cases": {"=1+1": {"users.served": 1}, 'é, "b"': {}},
            "sweep": {"selection.alpha": ["auto", 0.5], "run.split_powers": [False, True]},
        }
    )
    results = run(scenario, tmp_path)
    assert_identical(results, run(scenario))
    assert list(results["selection.alpha"].values) == ["auto", "0.5"]
    assert list(pd.read_csv(tmp_path / "summary.csv")["case"].unique()) == ["'=1+1", 'é, "b"']
    narrow = results.sel(case="=1+1")
    assert (narrow["user_candidate"].sel(user=1) == -1).all()
    assert (summary_table(narrow)["users_served"] == 1).all()


def test_damaged_records_get_a_message_when_they_are_read(tmp_path):
    run(TINY, tmp_path).close()
    with h5py.File(tmp_path / "results.nc") as file:
        offset = file["user_sinr"].id.get_chunk_info(0).byte_offset
    with (tmp_path / "results.nc").open("r+b") as file:
        file.seek(offset)
        file.write(b"oops")
    results = load(tmp_path)
    assert results["user_rate"].isel({"drop": [0, 2], "user": [1]}).count() == 2
    with pytest.raises(InputError, match="is damaged"):
        results["user_sinr"].mean()
    with pytest.raises(InputError, match="is damaged"):
        run(TINY.replace({"run.drops": 5}), tmp_path)


def test_a_run_that_stored_nothing_does_not_block_its_corrected_scenario(tmp_path):
    interrupt(STUDY, tmp_path, after=0)
    assert_identical(run(TINY, tmp_path), run(TINY))


def test_a_closed_dataset_never_reads_a_later_runs_drops(tmp_path):
    closed, still_open = run(TINY, tmp_path), run(TINY, tmp_path)
    closed.close()
    before = closed["user_sinr"].values
    closed.close()
    run(TINY.replace({"seed": 5}), tmp_path, overwrite=True)
    np.testing.assert_array_equal(still_open["user_sinr"], before)
    with pytest.raises(InputError, match="Load it again"):
        closed["user_sinr"].load()
