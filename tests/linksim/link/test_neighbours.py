"""Neighbouring cells, served through the same array."""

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
from linksim import InputError, InputWarning, Precoder
from linksim.link.drop import draw_groups
from linksim.theory import matrix_sinr
from linksim.transmitter.multicell import MulticellTransmitter

ROOT = Path(__file__).parents[3]
REFERENCE = pd.read_csv(ROOT / "tests/data/neighbours.csv", comment="#")
ACTIVE = {"neighbours.rings": 1, "users.served": 9, "schemes": ["stab-slnr+sds"]}
ROUND = {"geometry.model": "spherical", "geometry.elevation_deg": 60}


def score(row, **changes):
    keys = {"schemes": [row.scheme], "neighbours.spacing": row.spacing, "users.served": row.served}
    rates = drop_rates(ACTIVE | keys | changes, 12 if row.served > 20 else 30)[0]
    return standard_score(rates, row.sum_rate, row.standard_error)


def weights(group):
    return np.concatenate([cell.design.weights for cell in group.cells], axis=2)


def groups_of(changes, drop=0):
    job = job_of(ACTIVE | changes)
    return draw_groups(job.link, job.snrs, drop)


@pytest.mark.parametrize(
    "row", list(REFERENCE.itertuples()), ids=lambda row: f"{row.Index}-{row.scheme}"
)
def test_reference(row):
    assert abs(score(row)) < 4


def test_the_check_sees_silent_neighbours(monkeypatch):
    symbols = MulticellTransmitter._draw
    monkeypatch.setattr(MulticellTransmitter, "_draw", lambda *args: 0.8 * symbols(*args))
    assert score(next(REFERENCE[2:].itertuples())) > 4


@pytest.mark.parametrize(
    "changes",
    [
        {"run.engine": "element", "schemes": ["stab+sds"]},
        {"waveform.type": "cp-ofdm", "run.engine": "element"},
        {"waveform.type": "dft-s-ofdm", "schemes": ["slnr+joint-slots"]} | ROUND,
        {"schemes": ["thp+slots"], "waveform.modulation": "gaussian", "neighbours.spacing": 2},
        {"schemes": ["thp+slots"], "neighbours.spacing": 2},
        {"schemes": ["stab-assigned"], "receiver.combiner": "mmse", "csi.angle_error": 0.02},
        {"schemes": ["slnr+saug"], "fading.model": "snapshot"},
    ],
    ids=str,
)
def test_measured_as_predicted(changes):
    found = records(ACTIVE | changes | {"run.frames_per_drop": 8}, 3)
    assert assert_measured_as_predicted(found) < 0.15


@pytest.mark.parametrize("combiner", ["sum", "mmse"])
def test_the_prediction_is_the_matrix_formula_over_all_cells(combiner):
    keys = ACTIVE | {"schemes": ["stab+sds"], "receiver.combiner": combiner}
    found = linksim.probe.probe(LINE_OF_SIGHT.replace(keys))
    assert found.precoder.shape == (3, 256, 81) and len(found.symbols) == 81
    assert np.sum(abs(found.precoder) ** 2) == pytest.approx(3 * 9)
    link = found.true.channel(), found.precoder, found.frame.noise_variance[0]
    np.testing.assert_allclose(
        records(keys, 1)["sinr_analytic"][0, 0], matrix_sinr(*link, combiner), 1e-5
    )


def test_each_cell_has_its_own_users_and_bits_and_ours_stay():
    (alone,), (near,), (far,) = (
        groups_of({"neighbours.rings": rings, "schemes": ["stab"]}) for rings in (0, 1, 2)
    )
    np.testing.assert_array_equal(weights(alone), weights(near)[..., :9])
    np.testing.assert_array_equal(weights(near), weights(far)[..., :81])
    assert len({cell.channel.true.doppler_cycles[0] for cell in far.cells}) == 25
    cosines = 2 * np.array([cell.channel.true.spatial_frequency for cell in far.cells])
    ground_km = 600 * cosines / np.sqrt(1 - np.sum(cosines**2, axis=2, keepdims=True))
    places = {tuple(place) for cell in np.rint(ground_km / 150) for place in cell}
    assert places == {(x, y) for x in range(-2, 3) for y in range(-2, 3)}
    symbols = linksim.probe.probe(LINE_OF_SIGHT.replace(ACTIVE)).symbols
    assert abs(symbols @ symbols.conj().T / 312 - np.eye(81)).max() < 5 / 312**0.5


def test_our_groups_meet_each_neighbours_in_turn():
    groups = groups_of({"schemes": ["zf+saug"], "users.served": 12}, drop=1)
    wrapped = 0
    for cell in range(1, 9):
        met = [tuple(group.cells[cell].channel.candidates) for group in groups]
        count = len(set(met))
        assert met == [met[index % count] for index in range(len(groups))]
        wrapped += count < len(groups)
    assert wrapped


def test_an_own_precoder_can_protect_the_neighbours():
    def mine(channel, noise_variance, protected):
        rows = np.concatenate([channel, protected]).reshape(-1, 256)
        covariance = rows.conj().T @ rows + len(channel) * noise_variance * np.eye(256)
        return np.linalg.solve(covariance, channel[:, 0].conj().T)[None]

    keys = {"schemes": ["mine+sus", "slnr+sus", "rzf+sus"], "users.served": 4, "run.drops": 2}
    scenario = LINE_OF_SIGHT.replace(keys | {"sweep.neighbours.rings": [0, 1]})
    rates = linksim.run(scenario, precoders={"mine": Precoder(mine)})["sum_rate"].values
    np.testing.assert_allclose(rates[0], rates[1], rtol=1e-5)
    assert rates[1, 0] == rates[2, 0] and rates[1, 1] > 1.3 * rates[2, 1]


def test_split_powers_tell_the_neighbours_from_the_cell():
    keys = {"schemes": ["stab+sds"], "run.split_powers": True, "run.drops": 3}
    results = linksim.run(LINE_OF_SIGHT.replace(ACTIVE | keys))
    signal, inside, outside, noise = (
        results[f"user_{name}_power"].values
        for name in ("signal", "interference", "neighbour", "noise")
    )
    assert inside.max() < 0.01 and results["neighbour_power"] > 10
    ratio = signal / (inside + outside + noise) / results["user_sinr_analytic"].values
    assert abs(ratio.mean() - 1) < 4 / np.sqrt(27 * 312)


def test_amplifiers_are_backed_off_from_the_sum_of_all_cells():
    keys = {"run.engine": "element", "hardware.amplifier": "rapp", "hardware.backoff_db": 3}
    lone, active = (
        linksim.probe.probe(
            LINE_OF_SIGHT.replace(ACTIVE | keys | {"schemes": ["mrt"], "neighbours.rings": rings})
        )
        for rings in (0, 1)
    )
    power = [np.sum(abs(one.antenna_samples) ** 2, axis=0).mean() for one in (lone, active)]
    assert db(power[0]) < -0.8 and db(power[1] / power[0]) == pytest.approx(db(9), abs=0.25)


def test_tuning_and_link_adaptation_see_them():
    keys = ACTIVE | {"schemes": ["slnr+sus"], "tuning.drops": 10}
    assert job_of(keys | {"users.served": "auto"}).link.request.served == 4
    found = records(
        keys | {"schemes": ["zf+sus"], "coding.mcs": "auto", "run.frames_per_drop": 8}, 3
    )
    assert found["mcs"].mean() < 10 and found["block_errors"].sum() < 0.2 * found["blocks"].sum()


def test_with_a_file_the_neighbours_draw_as_many():
    (group,) = groups_of({"users.file": str(ROOT / "examples/terminals.csv"), "users.served": 4})
    link = job_of(
        ACTIVE | {"users.file": str(ROOT / "examples/terminals.csv"), "users.served": 4}
    ).link
    assert {cell.candidates for cell in link.cells} == {link.candidates}
    assert sum(len(cell.csi) for cell in group.cells) == 36


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            ROUND | {"neighbours.rings": 3, "neighbours.spacing": 5},
            "horizon. Use neighbours.rings = 2",
        ),
        (ROUND | {"neighbours.spacing": 267}, "horizon. Use neighbours.rings = 0"),
        (
            ROUND
            | {"geometry.elevation_deg": 15, "geometry.pointing": "cell", "neighbours.spacing": 14},
            "horizon|behind the array",
        ),
        ({"geometry.cell_half_width_km": 0}, "geometry.cell_half_width_km"),
        ({"neighbours.rings": 10, "users.served": 256}, "memory_limit_gb.*neighbours.rings"),
    ],
)
def test_refusals(changes, words):
    with pytest.raises(InputError, match=words):
        job_of(ACTIVE | changes)


def test_a_spacing_without_rings_gets_a_warning():
    with pytest.warns(InputWarning, match="neighbours.spacing"):
        job_of({"neighbours.spacing": 2})


def test_a_silent_slot_costs_its_time_and_spares_the_others():
    keys = {"schemes": ["slnr+joint-slots"], "users.served": 1}
    (group,) = groups_of(keys)
    assert len(group.cells) == 3 and group.time_share == 1 / 3
    found = records(ACTIVE | keys | {"run.frames_per_drop": 8}, 3)
    assert_measured_as_predicted(found)
    np.testing.assert_allclose(found["rate"], np.log2(1 + found["sinr"]) / 3, rtol=0.01)
