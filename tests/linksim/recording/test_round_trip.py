"""A recording read back gives what the run measured."""

import json
import re
import warnings
from pathlib import Path

import numpy as np
import pytest
import sigmf
from sigmf.validate import main as sigmf_validate

import linksim
from linksim.probe import probe
from linksim.recording import measure_recording, record

SMALL = {
    "array.nx": 4,
    "array.ny": 4,
    "users.candidates": 16,
    "users.served": 3,
    "link.esn0_db": 15,
    "run.drops": 2,
}
CASES = {
    "default": {},
    "weak": {"link.esn0_db": -5},
    "satellite Doppler": {"geometry.model": "spherical", "csi.ephemeris_error_hz": 200},
    "pilots": {"receiver.sync": "pilots", "fading.model": "ntn-tdl-c"},
    "hardware": {
        "hardware.amplifier": "rapp",
        "hardware.terminal_phase_noise": "dvb-s2-critical",
        "hardware.timing_offset_symbols": 0.2,
    },
    "one sample": {"waveform.samples_per_symbol": 1},
    "gaussian": {"waveform.modulation": "gaussian", "waveform.samples_per_symbol": 2},
    "one user": {"schemes": ["zf"], "users.served": 1, "link.esn0_db": 40},
}


def small(changes=None):
    return linksim.Scenario().replace(SMALL | (changes or {}))


def run_users(scenario, name="user_sinr", drop=0):
    return linksim.run(scenario)[name].isel({"scheme": 0, "drop": drop}).values


@pytest.mark.parametrize("case", CASES)
def test_read_back_gives_the_runs_sinr(case, tmp_path, bench_of):
    scenario = small(CASES[case])
    wanted = run_users(scenario, drop=1)
    record(scenario, tmp_path, drop=1)
    readings = measure_recording(tmp_path)
    assert [reading.sinr for reading in readings] == pytest.approx(wanted, rel=1e-4)
    assert {(reading.delay_samples, reading.offset_hz) for reading in readings} == {(0, 0)}

    # The offset is a third of a cycle a snapshot: left alone, it would erase the signature.
    bench, clock = bench_of(tmp_path), probe(scenario).frame.clock
    offset_hz = 1 / (3 * clock.snapshot_s)
    bench.put(bench.moved(1234.37, offset_hz / clock.sample_rate_hz, 0.003j - 0.001), "ci16_le")
    (reading,) = measure_recording(bench.meta)
    # 0.02 dB. The bench's sinc is cut off, which costs more at one sample per symbol.
    assert reading.sinr == pytest.approx(wanted[0], rel=0.02 if case == "one sample" else 5e-3)
    assert reading.delay_samples == pytest.approx(1234.37, abs=0.002)
    assert reading.offset_hz == pytest.approx(offset_hz, abs=0.002 / clock.snapshot_s / 3)


def test_groups_are_numbered_along_the_runs_user_axis(tmp_path):
    scenario = small({"schemes": ["zf+slots"], "users.served": 5})
    readings = []
    for group in range(3):
        record(scenario, tmp_path / str(group), group=group)
        readings += measure_recording(tmp_path / str(group))
    assert [reading.user for reading in readings] == list(range(5))
    assert [r.candidate for r in readings] == list(run_users(scenario, "user_candidate"))
    assert [r.sinr for r in readings] == pytest.approx(run_users(scenario), rel=1e-4)


def test_the_pilot_receiver_gives_the_runs_errors_and_evm(tmp_path):
    scenario = small({"receiver.sync": "pilots", "link.esn0_db": 5})
    record(scenario, tmp_path)
    readings = measure_recording(tmp_path)
    assert min(reading.bit_errors for reading in readings) > 0
    for name in ("bits", "bit_errors", "evm"):
        wanted = run_users(scenario, f"user_{name}")
        assert [getattr(reading, name) for reading in readings] == pytest.approx(wanted, rel=1e-4)


def test_bench_noise_lowers_the_sinr_as_predicted(tmp_path, bench_of):
    scenario = small({"link.esn0_db": 30, "fading.model": "none"})
    record(scenario, tmp_path)
    bench, ideal = bench_of(tmp_path), run_users(scenario, "user_sinr_ideal")[0]
    own_power = json.loads(bench.meta.read_text())["global"]["linksim:noise_power"]
    signal, target, trials, found = bench.moved(700.5, 1e-3), 10**-0.5, 40, []
    for seed in range(trials):
        bench.put(signal + bench.noise(len(signal), own_power * (ideal / target - 1), seed))
        found += [reading.sinr for reading in measure_recording(bench.meta)]
    # Three standard errors, and the 1/N that a fitted delay and offset can add.
    error = np.sqrt(target * (target + 2) / 312 / trials)
    assert np.mean(found) == pytest.approx(target, abs=3 * error + 1 / 312)


def test_a_user_without_signal_gets_a_bound(tmp_path, cli):
    record(small({"link.esn0_db": -60}), tmp_path)
    for reading in measure_recording(tmp_path):
        assert reading.sinr_db is reading.evm is reading.bit_errors is None
        assert -24 < reading.sinr_bound_db < -13
    assert cli("measure", tmp_path).out.count("< -") == 3


def test_files_pass_the_reference_validator_and_hold_the_frame(tmp_path):
    scenario = small()
    record(scenario, tmp_path)
    seen = probe(scenario)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        sigmf_validate((str(tmp_path / "*.sigmf-meta"),))
    antennas, user, symbols = (
        sigmf.sigmffile.fromfile(str(tmp_path / name))
        for name in ("antennas", "user-02", "user-02-symbols")
    )
    np.testing.assert_array_equal(antennas.read_samples().T, seen.antenna_samples)
    np.testing.assert_array_equal(user.read_samples(), seen.user_samples[2])
    np.testing.assert_array_equal(symbols.read_samples(), seen.symbols[2])
    assert user.get_global_field("core:sample_rate") == 24e6
    assert user.get_captures()[0]["core:frequency"] == 20e9
    spans = [(a["core:sample_start"], a["core:sample_count"]) for a in user.get_annotations()]
    assert spans == [(64, 1248), (1312, 1248), (2560, 1248)]
    # The stated scale, to four standard errors of 312 symbols.
    power = np.sum(np.abs(antennas.read_samples()[64:-64]) ** 2, axis=1).mean()
    assert power == pytest.approx(1, abs=4 / np.sqrt(312))


def test_an_approaching_terminal_turns_anticlockwise(tmp_path):
    terminals = tmp_path / "one.csv"
    terminals.write_text("x_km,y_km,speed_mps,heading_deg\n0,0,100,0\n")
    scenario = linksim.Scenario(
        schemes=["zf"],
        users={"file": str(terminals)},
        link={"esn0_db": 60},
        fading={"model": "none"},
        waveform={"samples_per_symbol": 1},
    )
    record(scenario, tmp_path)
    samples, sent = (
        np.fromfile(tmp_path / f"user-00{n}.sigmf-data", "<c8") for n in ("", "-symbols")
    )
    slope = np.polyfit(np.arange(312) / 6e6, np.unwrap(np.angle(samples / sent)), 1)[0]
    assert slope / (2 * np.pi) == pytest.approx(
        20e9 / 299792458 * 100 * np.cos(np.pi / 6), rel=1e-3
    )


def test_record_replaces_nothing_unasked(tmp_path, cli):
    settings = [f"--set={key}={value}" for key, value in SMALL.items()]
    command = "record", "paper", *settings, "--out", tmp_path
    (tmp_path / "notes.txt").write_text("mine")
    assert "user-00 to user-02" in cli(*command, "--scheme", "STAB").out
    before = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    assert "--overwrite" in cli(*command, status=2).err
    assert "groups 0 to 0" in cli(*command, "--overwrite", "--group=1", status=2).err
    assert before == {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    cli(*command, "--overwrite", "--set=users.served=1")
    assert len(json.loads(cli("measure", tmp_path, "--json").out)["users"]) == 1
    assert (tmp_path / "notes.txt").read_text() == "mine"
    assert "Cannot write" in cli(*command[:-1], tmp_path / "notes.txt", status=2).err


def test_the_manuals_example(tmp_path, monkeypatch, cli):
    manual = (Path(__file__).parents[3] / "docs" / "recordings.md").read_text("utf-8")
    monkeypatch.chdir(tmp_path)
    record(small(), "frame")
    exec(re.findall(r"```python\n(.*?)```", manual, re.S)[0], {})
    reference = "--reference", "frame/user-00.sigmf-meta"
    printed = cli("measure", "capture.iq", *reference, "--datatype", "ci16_le", "--json")
    (moved,), (direct, *_) = json.loads(printed.out)["users"], measure_recording("frame")
    assert moved["sinr_db"] == pytest.approx(direct.sinr_db, abs=0.001)
    assert moved["delay_samples"] == pytest.approx(1234.37, abs=0.002)
