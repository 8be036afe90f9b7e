"""OFDM frames read back as the run measured them, in a format of their own."""

import json
import shutil
import warnings
from pathlib import Path

import numpy as np
import pytest
import sigmf

import linksim
from linksim import InputError, InputWarning
from linksim.probe import probe
from linksim.recording import measure_recording, record
from linksim.recording.fields import OfdmFields

STORED = Path(__file__).parents[2] / "data" / "recording_v2"
# `user_sinr` of the run that it was recorded from. Never record it again.
STORED_SINR = [29.092682, 29.989563]
SMALL = {
    "array.nx": 4,
    "array.ny": 4,
    "users.candidates": 16,
    "users.served": 3,
    "link.esn0_db": 15,
    "run.drops": 1,
    "waveform.type": "cp-ofdm",
}
FORMS = ["cp-ofdm", "dft-s-ofdm"]
ECHOES = {"fading.model": "ntn-tdl-c", "fading.delay_spread_ns": 30}
LONG = {"stab.snapshot_us": 250}  # the third snapshot starts with a long prefix
CASES = {
    "default": {},
    "pilots": ECHOES | {"receiver.sync": "pilots", "receiver.combiner": "mmse"},
    "amplifier": {"hardware.amplifier": "rapp"},
    "long prefix": LONG | {"geometry.model": "spherical"},
    "after the FFT": {"ofdm.derotate": "after-fft"},
    "eight snapshots": {"stab.repetitions": 8, "waveform.modulation": "gaussian"},
}


def small(changes):
    return linksim.Scenario().replace(SMALL | changes)


def run_users(scenario, name="user_sinr"):
    return linksim.run(scenario)[name].values[0, 0]


@pytest.fixture
def stored(tmp_path, bench_of):
    return bench_of(shutil.copytree(STORED, tmp_path / "recording"))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("case", CASES)
def test_read_back_gives_the_runs_sinr(case, form, tmp_path, bench_of):
    scenario = small(CASES[case] | {"waveform.type": form})
    wanted = run_users(scenario)
    record(scenario, tmp_path)
    readings = measure_recording(tmp_path)
    assert [reading.sinr for reading in readings] == pytest.approx(wanted, rel=1e-4)
    assert {(reading.delay_samples, reading.offset_hz) for reading in readings} == {(0, 0)}

    # Half a sample is the worst case for the scan, which tries whole delays.
    bench, clock = bench_of(tmp_path), probe(scenario).clock
    offset_hz = 1 / (3 * clock.snapshot_s)
    bench.put(bench.moved(1234.5, offset_hz / clock.sample_rate_hz, 0.003j), "ci16_le")
    (reading,) = measure_recording(bench.meta)
    assert reading.sinr == pytest.approx(wanted[0], rel=5e-3)
    assert reading.delay_samples == pytest.approx(1234.5, abs=0.002)
    assert reading.offset_hz == pytest.approx(offset_hz, rel=0.002)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    "changes", [{"link.esn0_db": 0}, {"link.esn0_db": 30}, {"receiver.combiner": "mmse"}]
)
def test_learning_the_echoes_costs_little_and_flatters_nothing(changes, form, tmp_path):
    scenario = small(ECHOES | changes | {"waveform.type": form})
    record(scenario, tmp_path)
    ratio = [reading.sinr for reading in measure_recording(tmp_path)] / run_users(scenario)
    assert -0.5 < np.mean(10 * np.log10(ratio)) < 0.05


def test_each_user_is_read_with_the_modulation_that_link_adaptation_chose(tmp_path):
    keys = {"coding.mcs": "auto", "receiver.sync": "pilots", "waveform.type": "dft-s-ofdm"}
    scenario = small(keys | {"link.esn0_db": 30, "fading.model": "none"})
    record(scenario, tmp_path)
    symbols = probe(scenario).data.shape[1]
    assert {(r.bits, r.bit_errors) for r in measure_recording(tmp_path)} == {(6 * symbols, 0)}


def test_annotations_mark_uneven_snapshots(tmp_path):
    recording = sigmf.sigmffile.fromfile(record(small(LONG), tmp_path)[0])
    recording.validate()
    marks = [(a["core:sample_start"], a["core:sample_count"]) for a in recording.get_annotations()]
    # 28 symbols of 128 + 9 samples, and 8 more in a long prefix.
    assert marks == [(0, 3844), (3844, 3836), (7680, 3844)]


def test_neither_the_prefix_nor_a_repeated_snapshot_misleads_the_search(tmp_path, bench_of):
    record(small({"fading.model": "none", "link.esn0_db": 30}), tmp_path)
    bench = bench_of(tmp_path)
    power = 2 * np.mean(abs(bench.samples) ** 2)
    for seed in range(5):
        moved = np.pad(bench.moved(300.1 + 0.2 * seed, 4e-4 * seed), (0, 1000))
        bench.put(moved + bench.noise(len(moved), power, seed))
        (reading,) = measure_recording(bench.meta)
        assert reading.delay_samples == pytest.approx(300.1 + 0.2 * seed, abs=0.15)


def test_format_version_2_is_still_read(stored, cli):
    users = json.loads(cli("measure", stored.folder, "--json").out)["users"]
    assert [user["sinr"] for user in users] == pytest.approx(STORED_SINR, rel=1e-4)


@pytest.mark.parametrize(("form", "version"), [("single-carrier", 1), ("cp-ofdm", 2)])
def test_only_ofdm_has_the_version_that_older_releases_refuse(form, version, tmp_path):
    record(small({"waveform.type": form}), tmp_path)
    headers = [json.loads(path.read_text())["global"] for path in tmp_path.glob("*-meta")]
    assert {header["linksim:format_version"] for header in headers} == {version}


def test_a_capture_without_the_frames_end_is_refused(stored):
    stored.put(np.pad(stored.samples, (100, 0))[:-20])
    with pytest.raises(InputError, match="lacks the last 20 samples"):
        measure_recording(stored.meta)


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("waveform", "otfs"),
        ("symbols", 100),
        ("symbols", 48 * 10**12),
        ("symbol_rate_hz", 6e6),
        ("fft_size", 100),
        ("pilot_spacing", 48),
    ],
)
def test_a_field_that_cannot_be_is_named(stored, field, value):
    stored.edit(**{f"linksim__{field}": value})
    with pytest.raises(InputError, match=f"linksim:{field}: "):
        measure_recording(stored.meta)


@pytest.mark.parametrize("field", [*OfdmFields.model_fields, "format_version"])
def test_any_edit_of_the_metadata_is_measured_or_refused(stored, field):
    for value in (None, 0, 1, 96, 128 * 10**30):
        stored.edit(**{f"linksim__{field}": value})
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)
            try:
                assert np.isfinite(measure_recording(stored.meta)[0].sinr)
            except InputError as error:
                assert str(stored.folder) in str(error)
