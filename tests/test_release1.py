"""What commit f5dbe04 gave and stored. Its fixtures in data/release1 must never be made again."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import linksim

DATA = Path(__file__).parent / "data" / "release1"
CASES = json.loads((DATA / "figures.json").read_text("utf-8"))


@pytest.mark.filterwarnings("ignore::linksim.InputWarning")
@pytest.mark.parametrize("name", CASES)
def test_a_scenario_gives_the_same_figures(name):
    results = linksim.run(linksim.Scenario().replace(CASES[name]["settings"]))
    for column, values in CASES[name]["figures"].items():
        # Rounding can carry a symbol that lies on a decision boundary across it.
        slack = 2 if column.endswith("_errors") and column != "block_errors" else 0
        found, then = results[column].values.ravel(), np.array(values, float)
        np.testing.assert_allclose(found, then, rtol=1e-4, atol=slack, err_msg=column)


@pytest.mark.filterwarnings("ignore:.*holds drops from linksim")
def test_an_interrupted_journal_resumes_to_the_unbroken_run(tmp_path):
    folder, done = shutil.copytree(DATA / "interrupted", tmp_path / "study"), []
    results = linksim.run(folder, folder, plots=False, progress=lambda n, _: done.append(n))
    assert (done[0], done[-1]) == (64, 96)
    found, unbroken = linksim.summary_table(results), pd.read_csv(DATA / "unbroken.csv")
    counts = ["drops", "bits", "bit_errors", "symbols", "symbol_errors"]
    pd.testing.assert_frame_equal(found[counts], unbroken[counts])
    np.testing.assert_allclose(found["sum_rate"], unbroken["sum_rate"], rtol=1e-6)
