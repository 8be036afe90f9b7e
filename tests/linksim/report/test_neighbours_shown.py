"""What plots and tables say of neighbouring cells."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

from linksim import figure, run
from linksim.report.runs import Run
from linksim.report.tables import table

RINGS = "neighbours.rings"


@pytest.fixture(scope="module")
def active(small):
    keys = {"run.split_powers": True, "run.capacity": True, "run.drops": 2}
    return run(small(keys | {f"sweep.{RINGS}": [0, 1]}), threads=1)


def test_their_power_is_drawn_and_tabled(active):
    power_db = 10 * np.log10(active["neighbour_power"].values[0, 1])
    panels = {axes.get_ylabel(): axes for axes in figure(active, "powers").axes}
    lines = {line.get_gid(): line for line in panels["Neighbour power (dB)"].lines}
    assert_allclose(lines["measured:stab+sds"].get_ydata(), [np.nan, power_db])
    groups = {group.title: group.columns for group in table(Run(active).points).groups}
    assert groups["Power over noise, dB"]["neighbour"] == ["-inf", f"{power_db:.1f}"]


def test_a_lone_cell_keeps_its_three_panels(results):
    assert len(figure(results("sweep"), "powers", Figure().subplots(3)).axes) == 3


@pytest.mark.parametrize("rings", [0, 1])
def test_the_capacity_is_said_to_be_a_lone_cells(active, rings):
    point = active.sel({RINGS: [rings]})
    assert any("lone cell" in note for note in table(Run(point).points).notes) == bool(rings)
    assert ("lone cell" in figure(point, "sum_rate").get_supxlabel()) == bool(rings)
    assert "lone cell" not in figure(point, "sinr").get_supxlabel()
