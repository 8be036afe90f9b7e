"""Recordings of THP and assigned phases, in format version 3."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import sigmf

import linksim
from channels.errors import InputError
from linksim.recording import measure_recording, record

STORED = Path(__file__).parents[2] / "data" / "recording_v3"
SMALL = {
    "array.nx": 4,
    "array.ny": 4,
    "users.candidates": 3,
    "users.served": 3,
    "link.esn0_db": 12,
    "waveform.modulation": "16qam",
    "run.drops": 2,
}


def both_kinds(channel, noise_variance):
    """THP over assigned phases."""
    users, snapshots, elements = channel.shape
    cycles = np.arange(users) / 7
    rotated = channel[:, :1] * np.exp(2j * np.pi * np.outer(cycles, range(snapshots)))[..., None]
    weights = np.linalg.qr(rotated.reshape(users, -1).conj().T)[0]
    return linksim.Design(weights.reshape(snapshots, elements, users), cycles, range(1, users))


OWN = {"both": linksim.Precoder(both_kinds, space_time=True, modulo=True)}


def versions(folder):
    headers = (json.loads(path.read_text())["global"] for path in folder.glob("*-meta"))
    return {header["linksim:format_version"] for header in headers}


@pytest.mark.parametrize("sync", ["ideal", "pilots"])
@pytest.mark.parametrize("waveform", ["single-carrier", "cp-ofdm", "dft-s-ofdm"])
@pytest.mark.parametrize("scheme", ["thp", "thp-mmse", "stab-assigned", "both"])
def test_read_back_gives_the_runs_figures(scheme, waveform, sync, tmp_path):
    changes = {"schemes": [scheme], "waveform.type": waveform, "receiver.sync": sync}
    scenario, own = linksim.Scenario().replace(SMALL | changes), OWN if scheme in OWN else {}
    run = linksim.run(scenario, precoders=own)
    record(scenario, tmp_path, precoders=own)
    readings = measure_recording(tmp_path)
    assert versions(tmp_path) == {3}
    if scheme == "both":  # it has every field
        sigmf.sigmffile.fromfile(str(tmp_path / "user-01")).validate()
    assert any(reading.bit_errors for reading in readings)
    for reading in readings:
        for name in ("sinr", "evm", "bit_errors") if reading.sinr_db is not None else ("sinr",):
            wanted = run[f"user_{name}"].isel({"scheme": 0, "drop": 0}).values[reading.user]
            assert getattr(reading, name) == pytest.approx(wanted, rel=1e-3, abs=1e-5)


@pytest.fixture
def stored(tmp_path, bench_of):
    return bench_of(shutil.copytree(STORED, tmp_path / "recording"), user=1)


def test_format_version_3_is_still_read(stored):
    """The figures are those of the run that the recording was made from."""
    readings = measure_recording(stored.folder)
    assert [reading.sinr for reading in readings] == pytest.approx([26.1958, 1.3556], rel=1e-3)
    assert [reading.bit_errors for reading in readings] == [3, 83]
    stored.put(stored.moved(123.4, 1e-4, 0.3j), "ci16_le")
    assert measure_recording(stored.meta)[0].sinr == pytest.approx(readings[1].sinr, rel=0.01)


@pytest.mark.parametrize(
    "field, value", [("modulo_period", 0), ("rotation_cycles", [0.1]), ("fitted_gain_db", 1e9)]
)
def test_a_damaged_field_is_named(stored, field, value):
    stored.edit(**{f"linksim__{field}": value})
    with pytest.raises(InputError, match=field):
        measure_recording(stored.meta)
