"""Runs take the signal path, and every shortcut gives the symbols of its plain stages."""

import numpy as np
import pytest
from links import job_of, records

from linksim import Scenario
from linksim.link import path
from linksim.link.drop import draw_groups
from linksim.link.fast import FastPath, selection
from linksim.link.frame import Frame
from linksim.link.payload import Payload
from linksim.link.traffic import Interval, open_traffic
from linksim.modem.traffic import Modem
from linksim.records import blank_records

BASE = Scenario(users={"served": 9}, sweep={"link.tx_power_dbm": [40, 50]})
MIXED = {"coding.mcs": "auto", "schemes": ["stab-wf+sds"], "sweep": {}, "link.tx_power_dbm": 28}
MIXED |= {"fading.environment": "urban", "fading.model": "none"}  # shadowing sets the users apart
LINEAR = {
    "flat fading": {},
    "satellite Doppler": {"geometry.model": "spherical", "csi.ephemeris_error_hz": 100},
    "echoes": {"fading.model": "ntn-tdl-d", "fading.delay_spread_ns": 80},
    "oscillators": {"hardware.terminal_linewidth_hz": 30, "hardware.element_limit_db": 3},
    "no pulses": {"waveform.samples_per_symbol": 1},
    "pilots": {"receiver.sync": "pilots"},
    "mmse": {
        "receiver.combiner": "mmse",
        "geometry.model": "spherical",
        "geometry.elevation_deg": 70,
    },
    "mmse and echoes": {"receiver.combiner": "mmse", "fading.model": "ntn-tdl-c"},
    "mmse and pilots": {"receiver.combiner": "mmse", "receiver.sync": "pilots"},
    "ofdm": {
        "waveform.type": "cp-ofdm",
        "geometry.model": "spherical",
        "geometry.elevation_deg": 70,
    },
    "ofdm, mmse and a long prefix": {
        "waveform.type": "dft-s-ofdm",
        "receiver.combiner": "mmse",
        "ofdm.subcarrier_spacing_khz": 15,
        "ofdm.resource_blocks": 2,
        "stab.snapshot_us": 285,
        "users.max_speed_mps": 10,
        "geometry.model": "spherical",
    },
    "ofdm, a large FFT and odd sizes": {
        "waveform.type": "cp-ofdm",
        "ofdm.resource_blocks": 40,
        "stab.snapshot_us": 18,
        "array.nx": 15,
        "array.ny": 17,
        "csi.angle_error": 0.01,
        "sweep.link.tx_power_dbm": [60, 70],
    },
    "ofdm, derotated after the FFT": {"waveform.type": "cp-ofdm", "ofdm.derotate": "after-fft"},
    "ofdm, echoes and mmse": {
        "waveform.type": "dft-s-ofdm",
        "fading.model": "ntn-tdl-c",
        "receiver.combiner": "mmse",
    },
    "ofdm and pilots": {"waveform.type": "dft-s-ofdm", "receiver.sync": "pilots"},
    "thp": {"schemes": ["thp+sus"], "receiver.sync": "pilots"},
    "assigned phases": {"schemes": ["stab-assigned"], "receiver.combiner": "mmse"},
    "assigned phases and ofdm": {"schemes": ["stab-assigned"], "waveform.type": "cp-ofdm"},
    "neighbours": {"schemes": ["stab-slnr+sds"], "neighbours.rings": 1, "sweep": {}},
    "neighbours and ofdm": {
        "schemes": ["stab-slnr+sds"],
        "neighbours.rings": 1,
        "sweep": {},
        "waveform.type": "cp-ofdm",
    },
    "thp and ofdm": {"schemes": ["thp+sus"], "waveform.type": "cp-ofdm"},
    "thp, ofdm and echoes": {
        "schemes": ["thp+sus"],
        "waveform.type": "dft-s-ofdm",
        "fading.model": "ntn-tdl-d",
    },
    "thp and neighbours": {
        "schemes": ["thp+sus"],
        "neighbours.rings": 1,
        "neighbours.spacing": 3,
        "waveform.modulation": "16qam",
    },
    "mixed mcs": MIXED | {"receiver.sync": "pilots", "link.tx_power_dbm": 19},
    "mixed mcs, thp and ofdm": MIXED | {"schemes": ["thp-mmse+sus"], "waveform.type": "cp-ofdm"},
    "coded": {"coding.code": "ldpc"},
}
ANTENNAS = {"hardware.amplifier": "saleh", "hardware.backoff_db": 15}
ANTENNAS |= {"hardware.phase_error_deg": 3, "hardware.beam_squint": True}


def frame_of(changes):
    job = job_of(changes, BASE)
    (group,) = draw_groups(job.link, job.snrs, 0)
    traffic = open_traffic(
        Modem(), job.link, group, Interval(range(2)), blank_records(len(job.snrs), group.users)
    )
    assert len(traffic.modulations) > 1 or not job.link.adaptation
    return Frame(Payload(job.link, group, traffic.modulations), 2, traffic.send(0))


def assert_same(changes):
    frame = frame_of(changes)
    fast = FastPath(frame.payload)
    assert len(fast.shorten(frame, path.STAGES)) < len(path.STAGES)
    plain, found = path.send(frame, frame.data), fast.send(frame)
    assert np.abs(plain.measurable[-1] - frame.data).std() < 0.5
    np.testing.assert_allclose(found.measurable, plain.measurable, atol=2e-4)
    np.testing.assert_allclose(found.noise_variance, plain.noise_variance, rtol=1e-3)


@pytest.mark.parametrize("engine", ["element", "beam"])
@pytest.mark.parametrize("name", LINEAR)
def test_both_engines(name, engine):
    assert_same(LINEAR[name] | {"run.engine": engine})


@pytest.mark.parametrize("waveform", ["single-carrier", "cp-ofdm"])
def test_antennas_that_differ_and_distort(waveform):
    assert_same(ANTENNAS | {"waveform.type": waveform})


@pytest.mark.parametrize("waveform", ["single-carrier", "cp-ofdm"])
def test_neighbours_through_the_same_amplifiers(waveform):
    assert_same(ANTENNAS | LINEAR["neighbours"] | {"waveform.type": waveform})


def test_the_cases_use_every_shortcut():
    used = set()
    for name in "flat fading", "echoes", "ofdm", "ofdm, echoes and mmse":
        frame = frame_of(LINEAR[name] | {"run.engine": "beam"})
        used |= set(map(type, FastPath(frame.payload).shorten(frame, path.STAGES)))
    assert used >= set(selection.SHORTCUTS)


@pytest.mark.parametrize("waveform", ["single-carrier", "cp-ofdm"])
@pytest.mark.parametrize("engine", ["element", "beam"])
def test_a_stage_added_anywhere_changes_a_run(engine, waveform, monkeypatch):
    """Before the noise, a loss of 6 dB costs 6 dB; after it, nothing. No symbol is lost by it."""
    keys = {"run.engine": engine, "waveform.type": waveform, "waveform.modulation": "16qam"}
    keys |= {"array.nx": 8, "array.ny": 8, "users.served": 4, "link.esn0_db": 32}
    usual, stages, calls = records(keys, 1), list(path.STAGES), []

    def attenuate(frame, signal):
        calls.append(frame)
        return signal * np.complex64(0.5j)

    for place in range(1, len(stages)):
        monkeypatch.setattr(path, "STAGES", [*stages[:place], attenuate, *stages[place:]])
        found, loss = records(keys, 1), 0.25 if place <= stages.index(path.add_noise) else 1
        assert len(calls) == place and not found["bit_errors"].any()
        np.testing.assert_allclose(found["sinr"], loss * usual["sinr"], rtol=0.03)
