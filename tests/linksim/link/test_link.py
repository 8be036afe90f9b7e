"""The whole signal path against closed forms, and the traps that it must not fall into."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from links import LINE_OF_SIGHT, db, job_of, records

import linksim
from channels import Taps
from channels.clock import FrameClock
from linksim import Scenario, measurement
from linksim.link import path
from linksim.link import simulate as simulate_module
from linksim.link.drop import draw_groups
from linksim.link.frame import Frame
from linksim.probe import probe
from linksim.waveform.single_carrier.pulse import Pulse


def sum_rate(found):
    return found["rate"].sum(axis=-1).mean()


def gram_formula(users, nx, ny, snapshots, rho):
    """ρML / tr(Ḡ⁻¹), written out from the paper's equations."""

    def response(frequency, length):
        return np.exp(2j * np.pi * frequency * np.arange(length))

    h = np.array(
        [
            beta * np.kron(response(omega, snapshots), np.kron(response(uy, ny), response(ux, nx)))
            for beta, omega, (ux, uy) in zip(
                users.gain, users.doppler_cycles, users.spatial_frequency, strict=True
            )
        ]
    ).T
    size = nx * ny * snapshots
    return rho * size / np.trace(np.linalg.inv(h.conj().T @ h / size)).real


@pytest.mark.parametrize(
    ("nx", "ny", "snapshots", "samples_per_symbol"),
    [
        *((8, 8, 1, samples) for samples in (1, 2, 4, 8)),
        *((32, 1, 3, samples) for samples in (1, 2, 4, 8)),
        *[(12, 4, 2, 8), (8, 8, 4, 4), (4, 12, 5, 2), (32, 1, 6, 1), (6, 6, 7, 4), (12, 4, 8, 2)],
    ],
)
def test_measured_sinr_is_the_gram_formula(nx, ny, snapshots, samples_per_symbol):
    shape = {"array.nx": nx, "array.ny": ny, "stab.repetitions": snapshots, "users.served": 6}
    more = {"waveform.samples_per_symbol": samples_per_symbol, "run.engine": "element"}
    # At −5 dB one symbol's estimate has a relative variance of 1 + 2 / SINR = 7.3, so 280 000
    # symbols put 0.1 dB at 4.5 standard errors.
    job = job_of(shape | more | {"geometry.cell_half_width_km": 200, "run.frames_per_drop": 150})
    users = draw_groups(job.link, job.snrs, 0)[0].channel.true
    wanted_db = np.array([-5, 5, 15, 30])
    rho_db = wanted_db - db(gram_formula(users, nx, ny, snapshots, 1))
    levels = [replace(job.snrs[0], snr_db=value) for value in rho_db]
    found = simulate_module.simulate(job.link, levels, [0])
    np.testing.assert_allclose(db(found["sinr"].mean(axis=(1, 2))), wanted_db, atol=0.1)
    np.testing.assert_allclose(db(found["sinr_ideal"][:, 0, 0]), wanted_db, atol=1e-3)


@pytest.mark.parametrize("scheme", ["mrt", "rzf+sus", "stab-rzf", "stab+sds", "stab+saug"])
def test_measurement_follows_the_matrix_prediction_under_errors_and_fading(scheme):
    errors = {"csi.angle_error": 0.05, "csi.doppler_error": 0.05, "run.frames_per_drop": 4}
    found = records({"schemes": [scheme], "fading.model": "snapshot"} | errors, 10)
    gap = (found["rate"] - found["rate_analytic"]).ravel()
    assert abs(gap.mean()) < 4 * gap.std() / np.sqrt(gap.size) + 1e-3 * found["rate"].mean()
    assert found["rate_analytic"].sum() < found["rate_ideal"].sum()


def test_csi_errors_have_the_stated_size():
    job = job_of(
        {
            "csi.angle_error": 0.1,
            "csi.doppler_error": 0.2,
            "array.ny": 4,
            "users.served": 256,
            "schemes": ["stab-rzf"],
        }
    )
    users = [draw_groups(job.link, job.snrs, drop)[0].channel for drop in range(4)]
    angle = np.vstack([u.reported.spatial_frequency - u.true.spatial_frequency for u in users])
    doppler = np.hstack([u.reported.doppler_cycles - u.true.doppler_cycles for u in users])
    tolerance = 4 / np.sqrt(2 * len(doppler))
    np.testing.assert_allclose(angle.std(axis=0) * [16, 4], 0.1, rtol=tolerance)
    np.testing.assert_allclose(doppler.std() * 3, 0.2, rtol=tolerance)


def test_beam_engine_gives_the_element_engines_samples():
    beam, element = (probe(Scenario(run={"engine": name})) for name in ("beam", "element"))
    scale = np.abs(element.user_samples).std()
    np.testing.assert_allclose(beam.user_samples, element.user_samples, atol=1e-4 * scale)
    assert np.mean(np.abs(element.antenna_samples[:, 64:-64]) ** 2) * 256 == pytest.approx(1, 0.05)


def test_a_drop_is_the_same_in_any_batch_and_sweep():
    swept = job_of({"sweep.link.tx_power_dbm": [28, 36, 44], "fading.model": "snapshot"})
    alone = job_of({"link.tx_power_dbm": 36, "fading.model": "snapshot"})
    assert (
        swept.simulate(range(7), [0, 1, 2])[1, 5].tobytes()
        == alone.simulate(range(5, 6), [0]).tobytes()
    )


def test_a_fading_model_of_the_wrong_shape_is_refused():
    def one_user_only(scattering, clock, streams):
        return Taps(np.ones((1, 1, clock.snapshots)), np.zeros((1, 1)))

    with pytest.raises(linksim.InputError, match="each of 32 users"):
        linksim.run(LINE_OF_SIGHT, fading_models={"none": one_user_only})


def test_split_powers_explain_the_sinr():
    found = records({"run.split_powers": True, "fading.model": "snapshot", "users.served": 24}, 2)
    split = found["signal_power"] / (found["interference_power"] + found["noise_power"])
    # Both come from the same samples; they differ by the chance overlap of the parts.
    assert db(split.mean()) == pytest.approx(db(found["sinr"].mean()), abs=0.1)
    assert found["noise_power"].mean() == pytest.approx(1, abs=4 / np.sqrt(found["symbols"].sum()))
    assert found["interference_power"].mean() > 0.1
    clear = records({"run.split_powers": True, "users.served": 24}, 1)
    assert clear["interference_power"].max() < 1e-3


def test_memory_does_not_grow_with_frames():
    def peak(frames):
        job = job_of({"run.frames_per_drop": frames})
        tracemalloc.start()
        job.simulate(range(1), [0])
        peak_bytes = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak_bytes

    peak(1)
    assert peak(300) < 1.05 * peak(30)


def test_trap_doppler_inside_a_snapshot(monkeypatch):
    right = records({}, 8)
    assert db(right["sinr"].mean() / right["sinr_ideal"].mean()) == pytest.approx(0, abs=0.06)
    monkeypatch.setattr(Frame, "doppler_cycles_per_symbol", np.zeros(32))
    assert sum_rate(records({}, 8)) < 0.6 * sum_rate(right)


def test_trap_frequency_correction_erases_the_signature(monkeypatch):
    def correct_frequency(frame, samples):
        return (-frame.group.channel.residual_doppler).apply(samples, frame.clock)

    right, stages = records({}, 8), list(path.STAGES)
    stages.insert(stages.index(path.add_noise), correct_frequency)
    monkeypatch.setattr(path, "STAGES", stages)
    monkeypatch.setattr(Frame, "doppler_cycles_per_symbol", np.zeros(32))
    assert sum_rate(records({}, 8)) < 0.3 * sum_rate(right)


def test_trap_snapshot_of_a_fraction_of_a_symbol(monkeypatch):
    changes = {"stab.snapshot_us": 311.51 / 6, "link.tx_power_dbm": 70}
    changes |= {"waveform.samples_per_symbol": 1}

    def loss_db():
        found = records(changes, 8)
        return db(found["sinr_ideal"].mean() / found["sinr"].mean())

    assert abs(loss_db()) < 0.06
    monkeypatch.setattr(FrameClock, "snapshot_s", 311.51 / 6e6)
    assert loss_db() > 0.3


def test_trap_biased_estimator_gives_collapsed_zf_a_rate(monkeypatch):
    scenario = LINE_OF_SIGHT.replace({"schemes": ["zf"], "run.drops": 50})
    honest = linksim.run(scenario).squeeze()
    assert honest["sum_rate_low"] <= honest["sum_rate_analytic"] <= honest["sum_rate_high"] < 0.03
    assert np.isnan(honest["sinr_db"]) and honest["sinr_db_high"] < -30
    assert honest["ber"] == pytest.approx(0.5, abs=0.003)

    def biased(received, sent):
        measured = measurement.measure(received, sent)
        return replace(measured, sinr=measured.sinr + 1 / measured.symbols)

    monkeypatch.setattr(simulate_module, "measure", biased)
    assert linksim.run(scenario)["sum_rate_low"].item() > 0.1


@pytest.mark.parametrize(("span", "ceiling_db"), [(16, 41), (None, 56)])
def test_trap_short_pulse_caps_the_sinr(span, ceiling_db):
    changes = {"link.esn0_db": 100, "users.served": 1, "users.max_speed_mps": 0}
    found = records(changes | ({"waveform.span_symbols": span} if span else {}), 20)
    assert db(found["sinr"].mean()) == pytest.approx(ceiling_db, abs=0.6)
    assert Pulse(span_symbols=span or 32).sinr_ceiling_db == pytest.approx(ceiling_db, abs=0.5)


@pytest.mark.parametrize("scheme", ["zf", "stab", "stab+sds"])
def test_trap_coincident_users_get_zero_and_a_flag(scheme):
    together = {"geometry.cell_half_width_km": 0, "users.max_speed_mps": 0, "schemes": [scheme]}
    found = records(together, 10)
    assert found["singular"].all() and np.isfinite(found["evm"]).all()
    assert found["rate_ideal"].max() < 1e-12
    assert abs(found["sinr"].mean()) < 4 / 312 / np.sqrt(found.size)
    assert not records({}, 2)["singular"].any()
