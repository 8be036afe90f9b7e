"""Every fast route gives the symbols of the plain signal path."""

import numpy as np
import pytest
from links import job_of
from linksim.link.routes import Route

from linksim import Scenario
from linksim.link import path
from linksim.link.drop import draw_groups
from linksim.link.frame import Frame
from linksim.link.payload import Payload

BASE = Scenario(users={"served": 9}, sweep={"link.tx_power_dbm": [40, 50]})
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
    "modulo": {"schemes": ["thp+sus"], "receiver.sync": "pilots"},
    "turns": {"schemes": ["stab-assigned"], "receiver.combiner": "mmse"},
    "turns and ofdm": {"schemes": ["stab-assigned"], "waveform.type": "cp-ofdm"},
    "neighbours": {"schemes": ["stab-slnr+sds"], "neighbours.rings": 1, "sweep": {}},
    "neighbours and ofdm": {
        "schemes": ["stab-slnr+sds"],
        "neighbours.rings": 1,
        "sweep": {},
        "waveform.type": "cp-ofdm",
    },
    "coded": {"coding.code": "ldpc"},
}
ANTENNAS = {"hardware.amplifier": "saleh", "hardware.backoff_db": 15}
ANTENNAS |= {"hardware.phase_error_deg": 3, "hardware.beam_squint": True}


def assert_same(changes):
    job = job_of(changes, BASE)
    (group,) = draw_groups(job.link, job.snrs, 0)
    frame = Frame(Payload(job.link, group), 2)
    data = np.random.default_rng(0).choice(job.link.modulation.points, (9, job.link.data_symbols))
    plain, fast = path.send(frame, data), Route(frame.payload).send(frame, data)
    assert np.abs(plain.measurable[-1] - data).std() < 0.5
    np.testing.assert_allclose(fast.measurable, plain.measurable, atol=2e-4)
    np.testing.assert_allclose(fast.noise_variance, plain.noise_variance, rtol=1e-3)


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
