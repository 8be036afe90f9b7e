"""Generated phase noise against its mask, its linewidth and itself."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal
from scipy.signal import welch

from channels.clock import FrameClock
from channels.streams import Streams
from linksim.hardware import build_hardware
from linksim.hardware.oscillator import MASKS, MIDPOINT, Oscillator
from linksim.hardware.phase_kernels import rotate_phase, rotate_phase_numpy, synthesise_numpy
from linksim.scenario import Scenario

KEY = Streams().key("test")
CLOCK = FrameClock(6e6, 312, snapshots=3, samples_per_symbol=4, tail_symbols=16)
DECADES_HZ = np.logspace(2, 7, 6)
TYPICAL, CRITICAL = (-25, -50, -73, -93, -103, -114), (-25, -50, -73, -85, -103, -114)


def mask_error_db(phase, rate_hz, levels, low_hz, high_hz):
    """Measured over wanted density, in octaves. Each holds 1000 or more independent values."""
    size = 2 ** int(np.ceil(np.log2(12 * rate_hz / low_hz)))
    offset_hz, one_sided = welch(phase, rate_hz, "blackmanharris", size)
    wanted = 10 ** (np.interp(np.log(offset_hz[1:]), np.log(DECADES_HZ), levels) / 10)
    edges = np.geomspace(low_hz, high_hz, round(np.log2(high_hz / low_hz)) + 1)
    total = np.histogram(offset_hz[1:], edges, weights=one_sided[1:] / 2 / wanted)[0]
    return 10 * np.log10(total / np.histogram(offset_hz[1:], edges)[0])


# Octaves depend on their own rate alone, so a slower clock reaches low offsets in fewer samples.
@pytest.mark.parametrize(
    ("rate_hz", "low_hz", "high_hz"),
    [(24e6, 3e4, 12e6), (24e6 / 32, 1e3, 3e4), (24e6 / 1024, 30, 1e3)],
)
@pytest.mark.parametrize(
    ("name", "levels"), [("dvb-s2-typical", TYPICAL), ("dvb-s2-critical", CRITICAL)]
)
def test_measured_spectrum_is_within_1_db_of_the_mask(name, levels, rate_hz, low_hz, high_hz):
    phase = Oscillator(rate_hz, MASKS[name]).phase(KEY, -1000, 2**21)
    assert abs(mask_error_db(phase, rate_hz, levels, low_hz, high_hz)).max() < 1
    # Taking L(f) for a one-sided density would cost 3 dB.
    assert abs(mask_error_db(phase / 2**0.5, rate_hz, levels, low_hz, high_hz)).min() > 1


@pytest.mark.parametrize("rate_hz", [1e2, 6e6, 24e6, 4e9])
@pytest.mark.parametrize(("mask", "linewidth_hz"), [(m, 0) for m in MASKS.values()] + [((), 10)])
def test_filters_hold_the_mask_at_every_offset(mask, linewidth_hz, rate_hz):
    oscillator, offset_hz = (
        Oscillator(rate_hz, mask, linewidth_hz),
        np.geomspace(0.01, rate_hz / 2, 999),
    )
    ratio = oscillator.designed_density(offset_hz) / oscillator.density(offset_hz)
    assert abs(10 * np.log10(ratio)).max() < 0.5


@pytest.mark.parametrize("lag", [30, 300])
def test_linewidth_gives_a_wiener_process(lag):
    steps = np.diff(Oscillator(24e6, linewidth_hz=500).phase(KEY, 0, 2**21)[::lag])
    # Four standard errors; the band limit takes 2 / (π² lag) of the variance.
    tolerance = 4 * np.sqrt(2 / len(steps)) + 2 / (np.pi**2 * lag)
    assert steps.var() == pytest.approx(2 * np.pi * 500 * lag / 24e6, rel=tolerance)


@given(st.integers(-(2**40), 2**40), st.integers(1, 700), st.integers(0, 700), st.floats(1, 1e9))
def test_any_window_is_part_of_one_process_and_matches_the_twin(first, count, before, rate_hz):
    oscillator = Oscillator(rate_hz, MASKS["dvb-s2-typical"])
    window = oscillator.phase(KEY, first, count)
    wider = oscillator.phase(KEY, first - before, before + count + 5)
    np.testing.assert_allclose(window, wider[before:-5], atol=2e-6)
    twin = synthesise_numpy(KEY[0], oscillator.taps, MIDPOINT, first, count)
    np.testing.assert_allclose(window, twin, atol=2e-6)


@given(st.lists(st.floats(-1e6, 1e6), min_size=1, max_size=80))
def test_turn_matches_its_twin(phase):
    samples = np.full(len(phase), 0.6 - 0.8j, np.complex64)
    expected = rotate_phase_numpy(samples, np.array(phase))
    rotate_phase(samples.view(np.float32), np.array(phase))
    np.testing.assert_allclose(samples, expected, atol=1e-6)


def carrier(keys, candidates, frame=0, drop=0):
    ones = np.ones((len(candidates), CLOCK.samples), np.complex64)
    hardware, clock = build_hardware(Scenario(hardware=keys)), replace(CLOCK, frame=frame)
    turned = hardware.impair(ones, clock, Streams(0, drop), np.array(candidates))
    assert (ones == 1).all()
    return turned


def test_frames_agree_where_they_overlap():
    keys = {"satellite_phase_noise": "dvb-s2-typical", "terminal_linewidth_hz": 100}
    first, second = carrier(keys, [3], frame=7), carrier(keys, [3], frame=8)
    np.testing.assert_allclose(first[:, -128:], second[:, :128], atol=1e-5)
    assert abs(first - second).max() > 0.01


def test_the_satellite_is_common_and_each_terminal_is_its_own():
    common = carrier({"satellite_linewidth_hz": 100}, [3, 9])
    np.testing.assert_array_equal(common[0], common[1])
    keys = {"terminal_linewidth_hz": 100}
    own = carrier(keys, [3, 9])
    np.testing.assert_array_equal(own[1], carrier(keys, [9])[0])
    for other in own[1], common[0], carrier(keys, [3], drop=1)[0]:
        assert abs(own[0] - other).max() > 0.01


def test_a_shift_scales_the_same_phase():
    keys = {"satellite_phase_noise": [[1e6, -110], [1e3, -70]]}
    quieter = carrier(keys | {"satellite_phase_noise_shift_db": -20}, [0])
    np.testing.assert_allclose(10 * np.angle(quieter), np.angle(carrier(keys, [0])), atol=1e-5)


@pytest.mark.parametrize("carrier_ghz", [29.55, 20])
def test_the_3gpp_ka_mask_has_its_published_levels(carrier_ghz):
    keys = {"link.carrier_ghz": carrier_ghz, "hardware.terminal_phase_noise": "3gpp-ka"}
    oscillator = build_hardware(Scenario().replace(keys)).terminal_oscillator
    offsets_hz, size = np.array([1e4, 1e5, 1e6, 1e7]), 2**14
    levels_db = np.array([-87.4, -96.9, -99.4, -109.0]) + 20 * np.log10(carrier_ghz / 29.55)
    np.testing.assert_allclose(10 * np.log10(oscillator.density(offsets_hz)), levels_db, atol=0.1)
    phase = oscillator.phase(Streams().key("any"), 0, 200 * size).reshape(-1, size)
    window = np.blackman(size)
    spectra = abs(np.fft.rfft(signal.detrend(phase) * window)) ** 2 / (24e6 * np.sum(window**2))
    near = np.rint(offsets_hz / 24e6 * size).astype(int)
    # The mean of 200 exponential values has a deviation of 0.3 dB.
    np.testing.assert_allclose(10 * np.log10(spectra[:, near].mean(axis=0)), levels_db, atol=1.3)
