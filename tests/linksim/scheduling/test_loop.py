"""Scheduling over time: every interval is sent, and each terminal's record adds them up."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from links import (
    LINE_OF_SIGHT,
    assert_measured_as_predicted,
    crowd,
    job_of,
    records,
    standard_score,
)

import linksim
from linksim import InputError, InputWarning
from linksim.schemes.schedulers.weighted_sum_rate import select_weighted, select_weighted_numpy

REFERENCE = pd.read_csv(Path(__file__).parents[2] / "data/fairness.csv", comment="#")
SMALL = {"array.nx": 8, "array.ny": 8, "users.candidates": 12, "users.served": 4}
SMALL |= {"geometry.cell_half_width_km": 200, "run.frames_per_drop": 12, "link.tx_power_dbm": 36}


@given(st.integers(0, 999), st.integers(1, 12), st.sampled_from([1e-3, 1, 100]), st.booleans())
def test_the_greedy_kernel_matches_its_twin(seed, served, noise_variance, real):
    users, weights = crowd(seed, 14), np.random.default_rng(seed).uniform(0.2, 1, 14)
    rows = users.channel().reshape(14, -1)
    gram = rows @ rows.conj().T
    found = select_weighted(users.gram if real else gram, weights, noise_variance, served)
    np.testing.assert_array_equal(
        found, select_weighted_numpy(gram, weights, noise_variance, served)
    )


def geometric_means(row, drops, scheme=None):
    keys = {"schemes": [scheme or row.scheme], "users.candidates": row.candidates}
    keys |= {"users.served": min(64, row.candidates), "link.tx_power_dbm": row.tx_power_dbm}
    keys |= {"run.duration_ms": 15.6, "waveform.modulation": "gaussian"}
    rate = records(keys | {"waveform.samples_per_symbol": 1}, drops)["rate"][0].astype(float)
    return np.exp(np.mean(np.log(np.nan_to_num(rate).clip(1e-9)), axis=1))


@pytest.mark.parametrize("row", list(REFERENCE.itertuples()), ids=lambda row: str(row[1:4]))
def test_proportional_fair_meets_the_reference(row):
    means = geometric_means(row, 3)
    assert standard_score(means, row.geometric_mean_rate, row.geometric_mean_rate_se - 0.005) > -4


def test_the_check_tells_round_robin_from_it():
    row = next(REFERENCE[5:].itertuples())
    assert standard_score(geometric_means(row, 2, "stab+rr"), row.geometric_mean_rate, 0) < -4


def test_round_robin_over_everyone_is_the_one_shot_link():
    keys = SMALL | {"users.served": 12, "fading.model": "snapshot"}
    once, looped = (records(keys | {"schemes": [name]}, 1) for name in ("stab", "stab+rr"))
    for name in ("candidate", "time_share", "sinr_analytic", "rate_analytic", "rate_ideal", "bits"):
        np.testing.assert_allclose(looped[name], once[name], rtol=1e-5, err_msg=name)


@pytest.mark.parametrize(
    "changes",
    [
        {"schemes": ["stab+rr"]},
        {"schemes": ["thp+pf"], "waveform.type": "cp-ofdm"},
        {"schemes": ["fixed+pf"], "run.frames_per_drop": 24},
        {"schemes": ["stab-slnr+pf"], "neighbours.rings": 1, "selection.interval_frames": 2},
    ],
    ids=str,
)
def test_everyone_is_served_and_measured_as_predicted(changes):
    found = records(SMALL | changes, 2)
    assert (found["candidate"] == np.arange(12)).all()
    assert_measured_as_predicted(found)
    link = job_of(SMALL | changes).link
    uses = link.frames * link.snapshots * link.waveform.clock().symbols
    np.testing.assert_allclose(found["time_share"], found["symbols"] / uses, rtol=1e-6)


def test_an_interval_holds_whole_codewords_and_its_filler_is_charged():
    keys = SMALL | {"schemes": ["stab+rr"], "coding.code": "ldpc", "link.tx_power_dbm": 50}
    found = records(keys, 1)[0, 0]
    # Two frames of 312 QPSK symbols hold one codeword of 1024 bits; each user has two intervals.
    assert (found["blocks"] == 2).all() and not found["block_errors"].any()
    np.testing.assert_allclose(found["goodput"], 2 * 512 / (12 * 3 * 312), rtol=1e-6)


def test_one_snapshot_and_three_get_the_same_time():
    keys = SMALL | {"run.frames_per_drop": 1, "run.duration_ms": 1.56}
    assert [job_of(keys | {"schemes": [s]}).link.frames for s in ("zf+pf", "stab+sds")] == [30, 10]


def test_an_own_scheduler_hears_of_a_failed_block_a_round_trip_later():
    def first(candidates, request):
        seen.append(request.delivered[0])
        return [np.array([0])]

    seen, keys = [], {"schemes": ["mrt+first"], "coding.code": "ldpc", "link.tx_power_dbm": -20}
    scenario = LINE_OF_SIGHT.replace(SMALL | keys | {"coding.round_trip_ms": 0.3, "run.drops": 1})
    linksim.run(scenario, schedulers={"first": linksim.Scheduler(first, over_time=True)}, threads=1)
    assert seen[:6] == [0, 512, 1024, 1536, 1536, 1536]  # an interval lasts 0.104 ms
    with pytest.raises(InputError, match=r"linksim\.Scheduler\(function, over_time=True\)"):
        linksim.run(scenario, schedulers={"first": first})


def test_growing_and_threads_give_the_same_numbers(tmp_path):
    scenario = LINE_OF_SIGHT.replace(SMALL | {"schemes": ["stab+sds"], "run.drops": 2})
    more = scenario.replace({"schemes": ["stab+sds", "zf+pf"], "run.drops": 4})
    linksim.run(scenario, tmp_path, plots=False)
    grown, fresh = linksim.run(more, tmp_path, plots=False), linksim.run(more, threads=1)
    np.testing.assert_array_equal(grown["user_rate"], fresh["user_rate"])
    np.testing.assert_allclose(
        fresh["user_rate"].sum("user").mean("drop"), fresh["sum_rate"], rtol=1e-6
    )


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"run.duration_ms": 1}, "both set a drop's length"),
        ({"run.frames_per_drop": 1, "run.duration_ms": 0.01}, "shorter than one frame"),
        ({"coding.outer_loop": True}, r'Set coding\.mcs = "auto"'),
    ],
)
def test_refusals(changes, words):
    with pytest.raises(InputError, match=words):
        job_of(SMALL | changes)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"schemes": ["stab+pf"], "run.frames_per_drop": 2}, "at most 8 of the 12 candidates"),
        ({"coding.outer_loop": True, "coding.mcs": "auto"}, "before the first acknowledgement"),
        ({"selection.interval_frames": 2}, "no effect without"),
    ],
)
def test_warnings(changes, words):
    with pytest.warns(InputWarning, match=words):
        job_of(SMALL | changes)
