"""Combiners in the whole link, against a separate calculation and against overfitting."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from links import LINE_OF_SIGHT, db, records

import linksim
from channels import FADING_MODELS
from linksim import theory
from linksim.probe import probe
from linksim.receiver import weights as weight_estimation
from linksim.recording import measure_recording, record

REFERENCE = pd.read_csv(Path(__file__).parents[2] / "data/combiner.csv", comment="#")
MMSE = {"receiver.combiner": "mmse"}
FADED = {"fading.model": "snapshot", "fading.k_factor_db": 10}
# All users in one place at one speed: each terminal hears all streams at the same gain.
SWAMPED = {"schemes": ["stab-rzf"], "geometry.cell_half_width_km": 0, "users.max_speed_mps": 0}


@pytest.mark.parametrize(
    ("key", "rows"), list(REFERENCE.groupby(["scheme", "combiner", "k_factor_db"]))
)
def test_sum_rates_match_the_reference(key, rows):
    scheme, combiner, k_factor_db = key
    changes = {"schemes": [scheme], "receiver.combiner": combiner}
    changes |= {"sweep.link.tx_power_dbm": list(rows["tx_power_dbm"])}
    if np.isfinite(k_factor_db):
        changes |= FADED | {"fading.k_factor_db": k_factor_db}
    found = records(changes, drops := 50)
    for field in ("rate", "rate_analytic"):
        rates = found[field].sum(axis=2)
        error = np.hypot(rates.std(axis=1, ddof=1) / np.sqrt(drops), rows["standard_error"])
        assert (abs(rates.mean(axis=1) - rows["sum_rate"]) < 4 * error).all()


def test_predictions_are_the_matrix_formula():
    scenario = LINE_OF_SIGHT.replace(MMSE | {"link.tx_power_dbm": 25, "run.drops": 1})
    found, results = probe(scenario), linksim.run(scenario)
    link = found.true.channel(), found.precoder, found.frame.noise_variance[0]
    best = theory.matrix_sinr(*link, combiner="mmse")
    for name in ("user_sinr_analytic", "user_sinr_ideal"):
        np.testing.assert_allclose(results[name].values.ravel(), best, rtol=1e-5)
    assert (best > theory.matrix_sinr(*link)).all()


@pytest.mark.parametrize(("modulation", "most_db"), [("qpsk", 0.2), ("16qam", 0.5)])
def test_pilots_give_the_weights_to_within_half_a_db(modulation, most_db):
    changes = MMSE | FADED | {"waveform.modulation": modulation}
    ideal, pilots = (records(changes | {"receiver.sync": s}, 20) for s in ("ideal", "pilots"))
    assert 0 < db(ideal["sinr"].mean() / pilots["sinr"].mean()) < most_db


def test_without_decisions_pilots_keep_the_share_that_theory_gives():
    changes = MMSE | FADED | {"waveform.modulation": "gaussian", "fading.k_factor_db": 0}
    ideal, pilots = (records(changes | {"receiver.sync": s}, 20) for s in ("ideal", "pilots"))
    kept = (pilots["sinr"] / ideal["sinr"]).mean()
    # Reed, Mallett and Brennan's (P − L + 2) / (P + 1); tracking gain and Doppler takes 2 more.
    assert (26 - 3 + 2) / 27 * (1 - 2 / 26) < kept < (26 - 3 + 2) / 27


@pytest.mark.parametrize(
    "moving",
    [
        {"fading.model": "jakes", "fading.k_factor_db": 10},
        {"hardware.terminal_phase_noise": "dvb-s2-typical", "link.tx_power_dbm": 56},
    ],
)
def test_weights_that_follow_beat_fixed_ones_which_beat_the_sum(moving):
    summed, fixed, following = (
        records(moving | more, 6)["sinr"].mean()
        for more in ({"receiver.sync": "pilots"}, MMSE, MMSE | {"receiver.sync": "pilots"})
    )
    assert db(fixed / summed) > 0.5 and db(following / fixed) > 0.5


@pytest.mark.parametrize("model", FADING_MODELS)
def test_mmse_is_no_worse_than_the_sum_under_any_fading(model):
    summed, best = (records({"fading.model": model} | more, 3)["rate"] for more in ({}, MMSE))
    assert best.sum() > 0.998 * summed.sum()


def excess_over_chance(changes):
    """In standard errors: the mean SINR of users who are swamped, less the truth."""
    noisy = {"hardware.terminal_linewidth_hz": 1e-3, "users.served": 200}
    own = {"precoders": {"stab-rzf": linksim.Precoder(scattered, space_time=True)}}
    scenario = LINE_OF_SIGHT.replace(SWAMPED | MMSE | noisy | changes | {"run.drops": 10})
    results = linksim.run(scenario, **own)
    excess = (results["user_sinr"] - results["user_sinr_analytic"]).values
    return excess.mean() / excess.std() * np.sqrt(excess.size)


def scattered(channel, noise_variance):
    """Beams for half of the users, whose gains differ by snapshot; nothing for the rest."""
    users, snapshots, _ = channel.shape
    cycles = np.random.default_rng(0).random((snapshots, 1, users))
    return (
        channel.transpose(1, 2, 0).conj()
        * np.exp(2j * np.pi * cycles)
        * (np.arange(users) % 2 + 1e-6)
    )


@pytest.mark.parametrize("sync", ["ideal", "pilots"])
def test_estimated_weights_find_no_signal_where_there_is_none(sync):
    assert excess_over_chance({"receiver.sync": sync}) < 4


def test_trap_weights_fitted_to_the_measured_symbols_flatter_the_sinr(monkeypatch):
    honest = weight_estimation.leave_one_out_statistics

    def from_all(moments, counts, decay):
        return honest(np.repeat(moments.sum(axis=1, keepdims=True), len(counts), 1), counts, decay)

    monkeypatch.setattr(weight_estimation, "leave_one_out_statistics", from_all)
    assert excess_over_chance({}) > 8


def test_split_powers_and_semi_analytic_ber_follow_the_combiner():
    found = records(
        MMSE
        | FADED
        | {"run.split_powers": True, "run.semi_analytic": True, "link.tx_power_dbm": 36},
        3,
    )
    split = found["signal_power"] / (found["interference_power"] + found["noise_power"])
    assert db(split.mean()) == pytest.approx(db(found["sinr"].mean()), abs=0.1)
    expected = np.sum(found["ber_semi_analytic"] * found["bits"])
    assert found["bit_errors"].sum() == pytest.approx(expected, abs=4 * np.sqrt(expected))


@pytest.mark.parametrize("sync", ["ideal", "pilots"])
def test_a_code_fails_under_the_sum_and_works_under_mmse(sync):
    coded = FADED | {"coding.code": "ldpc", "waveform.modulation": "64qam", "receiver.sync": sync}
    summed, best = (records(coded | more, 2)["block_errors"].sum() for more in ({}, MMSE))
    assert best < summed / 3


def test_auto_takes_the_load_that_suits_the_combiner():
    auto = FADED | {"users.served": "auto", "tuning.drops": 5, "link.tx_power_dbm": 56}
    results = linksim.run(
        LINE_OF_SIGHT.replace(auto | {"run.drops": 1, "sweep.receiver.combiner": ["sum", "mmse"]})
    )
    summed, best = results["fact_served"].values.ravel()
    assert best != summed


@pytest.mark.parametrize("sync", ["ideal", "pilots"])
def test_a_recording_is_measured_with_its_combiner(sync, tmp_path):
    changes = {"users.served": 12, "link.tx_power_dbm": 50, "receiver.sync": sync, "run.drops": 1}
    scenario = LINE_OF_SIGHT.replace(MMSE | FADED | changes)
    record(scenario, tmp_path)
    read = np.array([reading.sinr for reading in measure_recording(tmp_path)])
    # The ideal receiver knows nothing of a capture, and estimates its weights from the symbols.
    np.testing.assert_allclose(
        db(read), db(linksim.run(scenario)["user_sinr"].values.ravel()), atol=0.3
    )


def test_a_combiner_without_snapshots_is_named_as_idle():
    with pytest.warns(linksim.InputWarning, match=r"receiver\.combiner has no effect"):
        records(MMSE | {"schemes": ["zf+slots"]}, 1)


@pytest.mark.parametrize("sync", ["ideal", "pilots"])
def test_your_own_combiner_runs_records_and_is_measured(sync, tmp_path):
    def solved(gains, covariance):
        return 5j * np.linalg.solve(covariance, gains[..., None])[..., 0]

    own = {"combiners": {"mine": solved}}
    changes = {"users.served": 12, "link.tx_power_dbm": 50, "receiver.sync": sync, "run.drops": 1}
    scenario = LINE_OF_SIGHT.replace(FADED | changes | {"receiver.combiner": "mine"})
    mine, built_in = linksim.run(scenario, **own), linksim.run(scenario.replace(MMSE))
    # With pilots, the built-in one may also keep the plain sum.
    np.testing.assert_allclose(
        mine["user_sinr"], built_in["user_sinr"], 1e-4 if sync == "ideal" else 0.05
    )
    np.testing.assert_allclose(mine["user_sinr_analytic"], built_in["user_sinr_analytic"], 1e-5)
    record(scenario, tmp_path, **own)
    read = [reading.sinr for reading in measure_recording(tmp_path, **own)]
    np.testing.assert_allclose(read, mine["user_sinr"].values.ravel(), rtol=0.07)
    with pytest.raises(linksim.InputError, match=r'no combiner "mine".*--plugin'):
        measure_recording(tmp_path)
