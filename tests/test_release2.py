"""What commit c52da1f gave and stored. Its fixtures in data/release2 must never be made again."""

import json
import runpy
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import linksim
from linksim.recording import measure_recording

DATA = Path(__file__).parent / "data" / "release2"
CASES = json.loads((DATA / "figures.json").read_text("utf-8"))


@pytest.mark.filterwarnings("ignore::linksim.InputWarning")
@pytest.mark.parametrize("name", CASES)
def test_a_scenario_gives_the_same_figures(name):
    plugin = runpy.run_path(str(DATA / "plugin.py"))
    own = {kind.lower(): table for kind, table in plugin.items() if kind.isupper()}
    results = linksim.run(linksim.Scenario().replace(CASES[name]["settings"]), **own)
    for column, values in CASES[name]["figures"].items():
        # Rounding can carry a symbol that lies on a decision boundary across it.
        slack = 2 if column in ("bit_errors", "symbol_errors") else 1e-9
        found, then = results[column].values.ravel(), np.array(values, float)
        np.testing.assert_allclose(found, then, rtol=1e-4, atol=slack, err_msg=column)


@pytest.mark.filterwarnings("ignore:.*holds drops from linksim")
def test_a_grown_folder_opens_and_grows_further_with_the_point_that_it_left_out(tmp_path):
    folder, done = shutil.copytree(DATA / "grown", tmp_path / "study"), []
    assert linksim.load(folder)["drops"].values.tolist() == [[8, 8], [8, 8]]
    more = {"sweep.link.tx_power_dbm": [30, 36, 40], "run.drops": 12}
    scenario = linksim.load_scenario(folder).replace(more)
    results = linksim.run(scenario, folder, plots=False, progress=lambda n, _: done.append(n))
    assert (done[0], done[-1]) == (5 * 8, 6 * 12)
    unbroken = pd.read_csv(DATA / "grown-further.csv")
    found = linksim.summary_table(results)[unbroken.columns]
    pd.testing.assert_frame_equal(found, unbroken, check_dtype=False, rtol=1e-6)


def test_an_ofdm_recording_with_pilots_and_echoes_measures_the_same():
    readings = measure_recording(DATA / "recording")
    assert [one.sinr_db for one in readings] == pytest.approx([19.12044, 19.82147], abs=1e-3)
    assert [one.bit_errors for one in readings] == [0, 0]
