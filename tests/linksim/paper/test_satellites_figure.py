"""linksim reproduce satellites, on a small array."""

import pandas as pd
import pytest

import linksim
from linksim.paper.figures import figure_scenario, write_figure

SMALL = ["array.nx=4", "array.ny=4", "users.candidates=4", "users.served=1", "run.drops=2"]


def test_the_figure_has_a_row_for_each_case_and_two_satellites_beat_twice_the_power(tmp_path):
    scenario = figure_scenario("satellites", overrides=SMALL)
    cases = {name: case for name, case in scenario.cases.items() if "000 µs" not in name}
    results = linksim.run(scenario.replace({"cases": cases}))
    table = pd.read_csv(write_figure("satellites", results, tmp_path)[-1])
    assert len(table) == 2 * len(cases)
    rate = table[table["scheme"] == "rzf+sus"].set_index("case")["sum_rate"]
    names = "one satellite", "one at twice the power", "coherent"
    one, louder, two = (rate[f"Adding a satellite: {name}"] for name in names)
    # A lone user at a high SNR gains a bit for each 3 dB; the two ranges differ by about 1 dB.
    assert louder - one == pytest.approx(1, abs=0.05)
    assert two - one == pytest.approx(2, abs=0.3)


def test_a_sweep_is_refused_before_any_work():
    with pytest.raises(linksim.InputError, match="named cases, and no sweep"):
        figure_scenario("satellites", overrides=["sweep.link.tx_power_dbm=[40,44]"])
