import numpy as np
import pytest

import linksim
from linksim import Scenario
from linksim.plan import make_plan, tuning

FAST = Scenario(run={"engine": "beam", "drops": 10}, tuning={"drops": 6})


def chosen(changes, fact):
    configurations = [
        configuration
        for job in make_plan(FAST.replace(changes)).jobs()
        for configuration in job.configurations
    ]
    return [
        configuration.facts[fact]
        for configuration in sorted(configurations, key=lambda configuration: configuration.index)
    ]


def test_best_repetitions_grow_with_the_load():
    changes = {"stab.repetitions": "auto", "sweep.users.served": [16, 32, 48]}
    assert chosen(changes, "repetitions") == [2, 3, 5]


def test_auto_alpha_rescues_spatial_selection_and_is_the_best_fixed_value():
    sweep = {"schemes": ["zf+sus"], "sweep.selection.alpha": ["auto", 0.2, 0.5, 0.8, 1.0]}
    rates = linksim.run(FAST.replace(sweep))["drop_sum_rate"].values[0]
    shortfall = rates[1:] - rates[0]
    assert np.all(shortfall.mean(axis=1) <= 3 * shortfall.std(axis=1) / np.sqrt(10))
    assert rates[0].mean() > 50 > 1 > rates[-1].mean()


def test_each_power_is_tuned_as_it_would_be_alone():
    auto, powers = {"schemes": ["zf+sus"], "users.served": "auto"}, [20, 52]
    together = chosen(auto | {"sweep.link.tx_power_dbm": powers}, "served")
    assert together == [chosen(auto | {"link.tx_power_dbm": p}, "served")[0] for p in powers]
    assert together[0] < together[1]


def test_tuning_never_sees_a_reported_drop(monkeypatch):
    seen, usual = [], tuning.draw_groups
    monkeypatch.setattr(
        tuning,
        "draw_groups",
        lambda link, levels, drop: seen.append(drop) or usual(link, levels, drop),
    )
    chosen({"selection.alpha": "auto"}, "alpha")
    assert seen and max(seen) < 0


def test_many_slots_do_not_end_the_climb_early():
    changes = {"schemes": ["zf+slots"], "users.served": "auto", "stab.repetitions": 6}
    assert chosen(changes | {"fading.model": "none"}, "served")[0] > 40


@pytest.mark.parametrize("drops", [2, 3])
def test_saug_does_not_stall_in_a_dip(drops):
    changes = {"schemes": ["zf+saug"], "users.served": "auto", "tuning.drops": drops}
    assert chosen(changes | {"users.candidates": 128}, "served")[0] > 64


def test_rounding_does_not_choose_between_loads_that_tie():
    rates = {1: 100.0, 2: 143.0, 3: 143.0, 4: np.nextafter(143.0, 200)}
    assert tuning._climb(lambda load: [(rates[load], load)], rates) == [(143.0, 2)]
