"""linksim reproduce calibration, against 3GPP's table."""

from pathlib import Path

import pandas as pd
import pytest

import linksim
from linksim.paper import draw_figure
from linksim.paper.figures import figure_scenario, write_figure

REFERENCE = pd.read_csv(Path(__file__).parents[2] / "data/tr38821_calibration.csv", comment="#")


def test_the_figure_meets_3gpps_medians(tmp_path):
    """So few drops leave the tails unknown, so each median's interval must come within 0.6 dB."""
    results = linksim.run(figure_scenario("calibration", overrides=["run.drops=12"]))
    table = pd.read_csv(write_figure("calibration", results, tmp_path)[-1])
    assert (len(table), table["comparable"].sum()) == (36, 30)
    published = REFERENCE.set_index(["param_set", "colours"])
    for row in table.itertuples():
        column = f"{row.quantity.lower()}_p{row.percentile:02}_db"
        assert row.tr38821_db == published.loc[(int(row.case[4]), int(row.case[7])), column]
        if row.percentile == 50:
            assert row.measured_low_db - 0.6 < row.tr38821_db < row.measured_high_db + 0.6


def test_a_lone_cell_has_no_sir_and_no_published_figures():
    lone = ["cases={}", "neighbours.rings=0", "run.drops=2"]
    _, table = draw_figure("calibration", linksim.run(figure_scenario("calibration", None, lone)))
    assert set(table["quantity"]) == {"SINR"}
    assert table["tr38821_db"].isna().all()


def test_the_figure_needs_split_powers():
    with pytest.raises(linksim.InputError, match=r"Set run\.split_powers"):
        figure_scenario("calibration", overrides=["run.split_powers=false"])
