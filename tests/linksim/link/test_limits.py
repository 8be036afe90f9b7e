"""Capacity and the stronger schemes, sent as waveforms."""

import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from links import (
    LINE_OF_SIGHT,
    assert_measured_as_predicted,
    db,
    drop_rates,
    job_of,
    records,
    standard_score,
)

import linksim
from linksim import Design, InputError, Precoder
from linksim.link import prediction
from linksim.transmitter.thp_encoder import ThpEncoder

REFERENCE = pd.read_csv(Path(__file__).parents[2] / "data/limits.csv", comment="#")
NEW = [
    *("zf-wf+sus", "stab-wf+sds", "wmmse+sus", "stab-wmmse+sds"),
    *("thp+sus", "thp-mmse+exchange", "stab-assigned"),
]
TWELVE = {"users.served": 12, "run.frames_per_drop": 4}


def score(row, **changes):
    keys = {"users.candidates": row.candidates, "link.tx_power_dbm": row.tx_power_dbm} | changes
    if row.scheme == "capacity":
        rates = job_of(keys).capacities(range(12), [0])[0]
    else:
        keys |= {"schemes": [row.scheme], "users.served": row.served}
        keys |= {"stab.repetitions": row.repetitions, "waveform.modulation": "gaussian"}
        rates = drop_rates(keys, 30)[0]
    return standard_score(rates, row.sum_rate, row.standard_error)


@pytest.mark.parametrize(
    "row", list(REFERENCE.itertuples()), ids=lambda row: f"{row.Index}-{row.scheme}"
)
def test_reference(row):
    assert -4 < score(row) < (np.inf if row.scheme == "stab-assigned" else 4)


@pytest.mark.parametrize("index", [4, 7])
def test_the_check_sees_half_a_decibel(index):
    assert score(next(REFERENCE[index:].itertuples()), **{"link.extra_loss_db": 0.5}) < -4


@pytest.mark.parametrize("scheme", NEW)
@pytest.mark.parametrize(
    "changes",
    [
        {"run.engine": "element", "waveform.modulation": "16qam"},
        {"waveform.type": "dft-s-ofdm", "csi.angle_error": 0.01, "csi.doppler_error": 0.02},
        {
            "waveform.modulation": "gaussian",
            "fading.model": "snapshot",
            "receiver.combiner": "mmse",
        },
    ],
    ids=["element", "ofdm", "fading"],
)
@pytest.mark.filterwarnings("ignore::linksim.InputWarning")
def test_measured_as_predicted(scheme, changes):
    assert assert_measured_as_predicted(records(TWELVE | changes | {"schemes": [scheme]}, 4)) < 0.13


@pytest.mark.parametrize("scheme", ["thp+sus", "thp-mmse+sus", "stab-assigned"])
@pytest.mark.parametrize("waveform", ["single-carrier", "cp-ofdm", "dft-s-ofdm"])
def test_pilots_cost_a_helping_terminal_little(scheme, waveform):
    keys = {"schemes": [scheme], "waveform.type": waveform, "receiver.sync": "pilots"}
    found = records(TWELVE | keys, 3)
    loss_db = db(found["sinr_analytic"] / found["sinr"])
    assert -0.05 < np.nanmean(loss_db) < 0.5 and np.nanmax(loss_db) < 1.5


@pytest.mark.parametrize("scheme", ["thp+sus", "thp-mmse+sus"])
@pytest.mark.parametrize("modulation", ["qpsk", "8psk", "16qam"])
def test_counted_errors_behind_the_modulo(scheme, modulation):
    keys = {"schemes": [scheme], "waveform.modulation": modulation, "run.semi_analytic": True}
    found = records(keys | {"users.served": 15}, 4)
    found = found[found["candidate"] >= 0]
    for name in ("ber_analytic", "ber_semi_analytic"):
        expected = np.sum(found[name] * found["bits"])
        assert abs(found["bit_errors"].sum() - expected) < 4 * np.sqrt(2 * expected)


@pytest.mark.parametrize("scheme", ["thp+sus", "thp-mmse+sus"])
def test_trap_the_modulo_adds_power(scheme, monkeypatch):
    def power_db():
        keys = {"users.served": 15, "stab.snapshot_us": 520, "waveform.samples_per_symbol": 1}
        found = linksim.probe.probe(LINE_OF_SIGHT.replace(keys), scheme)
        return db(np.sum(abs(found.antenna_samples) ** 2, axis=0).mean())

    assert abs(power_db()) < 0.08  # four standard errors of 15 users' trial and frame
    monkeypatch.setattr(ThpEncoder, "encode", _without_scaling(ThpEncoder.encode))
    assert power_db() > 0.3


def _without_scaling(encode):
    return lambda self, symbols: encode(
        ThpEncoder(self.order, self.feedback, self.period, np.ones(len(self.power))), symbols
    )


def test_assigned_turns_serve_terminals_that_stand_still():
    keys = {"users.candidates": 32, "stab.repetitions": 4}
    moving, still, plain = (
        drop_rates(keys | {"schemes": [scheme], "users.max_speed_mps": speed}, 5, "rate").mean()
        for scheme, speed in (("stab-assigned", 250), ("stab-assigned", 0), ("stab", 0))
    )
    assert plain < 0.1 and still > 40 and still == pytest.approx(moving, abs=0.1)


@pytest.mark.parametrize("scheme", ["thp+sus", "thp-mmse+sus", "stab-assigned"])
def test_link_adaptation_keeps_its_target(scheme):
    found = records(
        {"schemes": [scheme], "users.served": 15, "coding.mcs": "auto"}
        | {"run.frames_per_drop": 3},
        5,
    )
    blocks = found["blocks"].sum()
    assert found["block_errors"].sum() < 0.1 * blocks + 4 * np.sqrt(0.1 * blocks)
    assert 0.65 < np.nansum(found["goodput"]) / np.nansum(found["rate"]) < 1


def test_no_rate_passes_capacity_which_is_worked_out_once(monkeypatch, tmp_path):
    calls, solve = [], prediction.sum_capacity
    monkeypatch.setattr(prediction, "sum_capacity", lambda *args: calls.append(1) or solve(*args))
    keys = {"run.capacity": True, "run.drops": 3, "sweep.link.tx_power_dbm": [32, 56]}
    scenario = LINE_OF_SIGHT.replace(keys | {"schemes": NEW, "sweep.users.served": [9, 20]})
    results = linksim.run(scenario, tmp_path, threads=2, plots=False)
    assert len(calls) == 3 * 2
    assert (results["drop_sum_rate"] < results["drop_sum_capacity"]).all()
    capacity = results["sum_capacity"]
    np.testing.assert_allclose(capacity, capacity[:1, :, :1].values * np.ones(capacity.shape))
    assert (results["sum_rate"] / capacity).max() > 0.85
    results.close()
    linksim.run(scenario.replace({"run.drops": 4}), tmp_path, threads=2, plots=False).close()
    assert len(calls) == 4 * 2


def test_auto_finds_the_reference_load():
    keys = {"schemes": ["thp+sus"], "users.served": "auto", "tuning.drops": 8}
    assert job_of(keys).link.request.served in (14, 15, 16)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"schemes": ["thp"], "run.split_powers": True}, "run.split_powers .* thp"),
        ({"run.capacity": True, "link.esn0_db": 5}, "run.capacity .* link.esn0_db"),
        ({"schemes": ["thp"], "array.nx": 1}, "users.served = 32 is more than thp"),
        ({"schemes": ["stab-wf"], "array.nx": 1, "array.ny": 2}, "more than stab-wf"),
    ],
)
def test_refusals(changes, words):
    with pytest.raises(InputError, match=words):
        job_of(changes)


def both_kinds(channel, noise_variance):
    """A modulo over assigned phases."""
    users, snapshots, elements = channel.shape
    cycles = np.arange(users) / users
    turned = channel[:, :1] * np.exp(2j * np.pi * np.outer(cycles, range(snapshots)))[..., None]
    weights = np.linalg.qr(turned.reshape(users, -1).conj().T)[0]
    return Design(weights.reshape(snapshots, elements, users), cycles, range(1, users))


@pytest.mark.parametrize("sync", ["ideal", "pilots"])
def test_an_own_precoder_of_both_kinds(sync):
    keys = {"schemes": ["mine"], "run.drops": 3, "receiver.sync": sync, "receiver.combiner": "mmse"}
    mine = Precoder(both_kinds, space_time=True, modulo=True)
    results = linksim.run(LINE_OF_SIGHT.replace(TWELVE | keys), precoders={"mine": mine})
    assert results["sinr_db"] > 15 and results["bit_errors"] < 0.01 * results["bits"]
    assert 0.95 < results["sum_rate"] / results["sum_rate_analytic"] < 1.01


@pytest.mark.parametrize(
    ("help", "flags", "words"),
    [
        ({"modulo_order": [0]}, {}, "modulo=True"),
        ({"turn_cycles": [0, 0.5]}, {}, "space_time=True"),
        ({"modulo_order": [0, 0]}, {"modulo": True}, "none twice"),
        ({"modulo_order": [2]}, {"modulo": True}, "from 0 to 1"),
        ({"modulo_order": [True, False]}, {"modulo": True}, "List users"),
        ({"modulo_order": 1}, {"modulo": True}, "List users"),
        ({"turn_cycles": [0.1]}, {"space_time": True}, r"turn_cycles \[user\] of shape"),
        ({"turn_cycles": [1j, 1]}, {"space_time": True}, "in cycles"),
    ],
)
def test_wrong_help_is_named(help, flags, words):
    def mine(channel, noise_variance):
        return Design(channel.conj().transpose(1, 2, 0), **help)

    scenario = LINE_OF_SIGHT.replace({"schemes": ["mine"], "users.served": 2, "run.drops": 1})
    with pytest.raises(InputError, match=words):
        linksim.run(scenario, precoders={"mine": Precoder(mine, **flags)})


@pytest.mark.parametrize("rings", [0, 1])
def test_folded_pilots_count_in_the_power(rings):
    keys = {"schemes": ["thp"], "users.served": 12, "neighbours.rings": rings}
    keys |= {"waveform.modulation": "bpsk", "receiver.sync": "pilots", "receiver.pilot_spacing": 2}
    probe = linksim.probe.probe(LINE_OF_SIGHT.replace(keys))
    power = np.sum(abs(probe.precoder[0] @ probe.symbols) ** 2, axis=0) / (1 + 8 * rings)
    spread = max(power[::2].std(), power[1::2].std()) * (1 / len(power) + 1 / 2048) ** 0.5
    assert abs(power.mean() - 1) < 4 * spread < 0.1


def test_the_memory_estimate_counts_the_capacity():
    job = job_of({"schemes": ["zf"], "run.capacity": True, "users.candidates": 1000})
    job.capacities([0], [0])
    tracemalloc.start()
    job.capacities([0], [0])
    peak_gb = tracemalloc.get_traced_memory()[1] / 1e9
    tracemalloc.stop()
    assert peak_gb < job.configurations[0].facts["drop_memory_gb"] < 2 * peak_gb
