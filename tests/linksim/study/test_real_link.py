"""Studies of the real link."""

import pytest
from xarray.testing import assert_identical

from linksim.api import run
from linksim.plan import tuning
from linksim.scenario import Scenario


def test_the_real_link_gives_one_result_on_threads_and_on_resumed_workers(tmp_path, one_process):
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
    assert_identical(run(scenario, tmp_path, workers=2, plots=False), plain)


def test_a_grown_study_tunes_only_its_new_points_and_equals_a_fresh_one(tmp_path, monkeypatch):
    first = Scenario(
        schemes=["stab+sds"],
        array={"nx": 4, "ny": 4},
        users={"candidates": 6, "served": "auto"},
        stab={"repetitions": "auto"},
        selection={"alpha": "auto"},
        tuning={"drops": 1},
        run={"drops": 12, "min_errors": 1000, "min_drops": 5},
        sweep={"link.tx_power_dbm": [30, 60]},
    )
    grown = first.replace({"schemes": ["rzf", "stab+sds"], "sweep.link.tx_power_dbm": [30, 50, 60]})
    run(first, tmp_path, plots=False)
    fresh, tuned, tune = run(grown), [], tuning.tune
    assert len(set(fresh["fact_served"].values.flat)) > 1

    def counting(point, link, levels, extensions):
        tuned.extend([link.scheme.name] * len(levels))
        return tune(point, link, levels, extensions)

    monkeypatch.setattr(tuning, "tune", counting)
    run(first.replace({"link.tx_power_dbm": 30}), tmp_path, plots=False)
    assert_identical(run(grown, tmp_path, plots=False), fresh)
    assert tuned == ["rzf"] * 3 + ["stab+sds"]
