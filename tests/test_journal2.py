"""A study stopped while it grew, in journal format 2. data/journal2 must never be made again."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import linksim

DATA = Path(__file__).parent / "data" / "journal2"


@pytest.mark.filterwarnings("ignore:.*holds drops from linksim", "ignore:.*are partial")
def test_it_opens_resumes_and_gives_back_what_was_set_aside(tmp_path):
    folder, done = shutil.copytree(DATA / "interrupted", tmp_path / "study"), []
    with linksim.load(folder) as so_far:
        assert "partial" in so_far.attrs and so_far["drops"].sum() == 40
    whole = linksim.load_scenario(folder, ["sweep.link.tx_power_dbm=[36,44,52]"])
    results = linksim.run(whole, folder, plots=False, progress=lambda n, _: done.append(n))
    assert (done[0], done[-1]) == (72, 96)
    found, unbroken = linksim.summary_table(results), pd.read_csv(DATA / "unbroken.csv")
    for column in ("drops", "sum_rate", "sum_rate_analytic", "sum_capacity"):
        np.testing.assert_allclose(found[column], unbroken[column], rtol=1e-4)
