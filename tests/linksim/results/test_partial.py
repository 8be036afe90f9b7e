"""Loading a study that is running or was stopped."""

import gc
import shutil
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from fake_link import run
from matplotlib.figure import Figure
from xarray.testing import assert_identical

import linksim
from linksim.report.runs import Run
from linksim.report.terminal import compact_text

pytestmark = [pytest.mark.usefixtures("fake"), pytest.mark.filterwarnings("ignore:.*are partial")]

# One thread has at most eight batches under way, so the last scheme starts late.
STUDY = linksim.Scenario(
    schemes=["zf", *"abcdefg", "mrt"],
    users={"served": 3},
    run={"drops": 20, "min_errors": 300, "min_drops": 5},
    sweep={"link.tx_power_dbm": [36, 76]},
)


def stop_at_once(done, total):
    if done:
        raise KeyboardInterrupt


def test_a_running_study_gives_what_shorter_runs_would_and_goes_on(tmp_path):
    looks = []

    def look(done, total):
        if not done:
            with pytest.raises(linksim.InputError, match="not finished any drop"):
                linksim.load(tmp_path)
        elif not looks:
            with pytest.warns(linksim.InputWarning, match=r"partial: \d of 18 points finished"):
                looks.append(linksim.load(tmp_path))
            assert looks[0]["drops"].sum() == done

    whole = run(STUDY, tmp_path, progress=look, threads=1)
    assert_identical(whole, run(STUDY))
    assert "partial" not in whole.attrs
    (so_far,) = looks
    zf, mrt = so_far.sel(scheme="zf"), so_far.sel(scheme="mrt")
    assert list(zf["stopped_by"].values) == ["min_errors", "unfinished"]
    shorter = run(STUDY.replace({"run.drops": int(zf["drops"][1])})).sel(scheme="zf")
    for name in ("sum_rate", "ber_high", "sinr_db_low", "user_sinr", "fact_sinr_floor"):
        np.testing.assert_array_equal(zf[name], shorter[name])
    assert (mrt["drops"] == 0).all() and mrt["sum_rate"].isnull().all()
    assert len(so_far.to_dataframe()) == 18
    assert len(linksim.user_table(so_far)) == 3 * so_far["drops"].sum()
    for quantity in ("sum_rate", "ber"):
        assert linksim.compare(so_far, "zf", "mrt", quantity)["difference"].isna().all()


def test_loading_changes_nothing_and_leaves_nothing_behind(tmp_path, monkeypatch):
    with pytest.raises(KeyboardInterrupt):
        run(STUDY, folder := tmp_path / "out", progress=stop_at_once)
    before = {path: path.read_bytes() for path in folder.iterdir()}
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with linksim.load(folder) as so_far:
        copy = so_far.copy(deep=True)
    del so_far
    gc.collect()
    assert copy["user_sinr"].count() == 3 * copy["drops"].sum()
    del copy
    gc.collect()
    assert list(tmp_path.iterdir()) == [folder]
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_the_journal_of_the_first_release_loads(tmp_path):
    data = Path(__file__).parents[2] / "data" / "release1"
    so_far = linksim.summary_table(
        linksim.load(shutil.copytree(data / "interrupted", tmp_path / "a"))
    )
    unbroken = pd.read_csv(data / "unbroken.csv")
    ended = so_far["stopped_by"] != "unfinished"
    assert so_far["drops"].sum() == 64 and not ended.all()
    begun = so_far["drops"] > 0
    assert (so_far["sum_rate_low"] < unbroken["sum_rate"])[begun].all()
    assert (so_far["sum_rate_high"] > unbroken["sum_rate"])[begun].all()


def test_plots_tables_and_the_report_say_that_they_are_partial(tmp_path, blank_plots):
    study = STUDY.replace({"waveform.modulation": "gaussian", "run.min_errors": None})
    with pytest.raises(KeyboardInterrupt):
        run(study, tmp_path, progress=stop_at_once, threads=1)
    so_far = linksim.load(tmp_path).sel(scheme=["zf", "mrt"])
    note = "Partial results: 0 of 18 points finished."
    assert note in compact_text(Run(so_far).points)
    assert note in linksim.figure(so_far, "sum_rate").get_supxlabel()
    linksim.figure(so_far, "user_rates", axes := Figure().subplots())
    assert [text.get_text() for text in axes.texts] == ["partial results"]
    report = linksim.plot(so_far)[0]
    assert report.parent == tmp_path and note in report.read_text("utf-8")
