"""Studies of the real link."""

import pytest
from xarray.testing import assert_identical

from linksim.api import run
from linksim.scenario import Scenario


def test_the_real_link_gives_one_result_on_threads_and_on_resumed_workers(tmp_path):
    scenario = Scenario(
        schemes=["rzf+sus", "stab+sds"],
        array={"nx": 8, "ny": 8},
        users={"candidates": 24, "served": 6},
        selection={"alpha": "auto"},
        tuning={"drops": 4},
        run={"drops": 40, "min_errors": 1000, "min_drops": 5},
        sweep={"link.tx_power_dbm": [30, 40, 60]},
    )
    plain = run(scenario, threads=1)
    assert set(plain["stopped_by"].values.flat) == {"drops", "min_errors"}
    assert_identical(run(scenario, threads=3), plain)

    def interrupt(done, total):
        if done > 20:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(scenario, tmp_path, progress=interrupt)
    assert_identical(run(scenario, tmp_path, workers=2), plain)
