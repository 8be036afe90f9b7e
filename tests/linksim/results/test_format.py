"""A results folder of format version 1, which every release must keep opening."""

import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from fake_link import run

from linksim.results.loading import load
from linksim.results.summary_csv import summary_table
from linksim.scenario import load_scenario

FOLDER = Path(__file__).parents[2] / "data" / "format1"


def test_it_opens_and_agrees_with_its_own_table():
    results, table = load(FOLDER), pd.read_csv(FOLDER / "summary.csv")
    assert results.attrs["format_version"] == 1
    pd.testing.assert_frame_equal(summary_table(results)[table.columns], table, rtol=1e-12, atol=0)
    assert results["user_sinr"].dims == ("scheme", "link.tx_power_dbm", "drop", "user")
    assert (results["user_bit_errors"].sum(["drop", "user"]) == results["bit_errors"]).all()
    np.testing.assert_allclose(results["drop_sum_rate"].mean("drop"), results["sum_rate"])
    assert results["sum_rate"].attrs["units"] == "bit/s/Hz"


def test_it_opens_without_tensorflow_or_numba():
    script = (
        "import sys, linksim; linksim.load(sys.argv[1]).load();"
        "assert not {'tensorflow', 'numba', 'sionna'} & sys.modules.keys()"
    )
    subprocess.run([sys.executable, "-c", script, FOLDER], check=True)


@pytest.mark.filterwarnings("ignore:.*holds drops from linksim")
def test_it_can_be_extended(tmp_path):
    folder, old = shutil.copytree(FOLDER, tmp_path / "copy"), load(FOLDER)
    new = run(load_scenario(folder, ["run.drops=8"]), folder)
    assert (old["drops"].max(), new["drops"].max()) == (6, 8)
    np.testing.assert_array_equal(new["user_sinr"][:, :, :6], old["user_sinr"])
