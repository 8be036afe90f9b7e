"""Power limits, calibration errors, squint and timing."""

from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from channels.clock import FrameClock
from channels.streams import Streams
from linksim.hardware import build_hardware
from linksim.scenario import Scenario

CLOCK = FrameClock(6e6, 100, samples_per_symbol=4, tail_symbols=16)


def channel(steering, spatial_frequency, rng):
    true = SimpleNamespace(spatial_frequency=spatial_frequency)
    return SimpleNamespace(steering=steering, true=true, rng=rng)


def hardware(tables=None, **keys):
    return build_hardware(Scenario(hardware=keys, **(tables or {})))


def cycles(frequency, nx, ny):
    """[user, element]: each element's lead, in cycles of the carrier."""
    y, x = np.meshgrid(np.arange(ny) - (ny - 1) / 2, np.arange(nx) - (nx - 1) / 2, indexing="ij")
    return np.outer(frequency[:, 0], x) + np.outer(frequency[:, 1], y)


def zero_forcing(users=6):
    frequency = np.random.default_rng(1).uniform(-0.3, 0.3, (users, 2))
    steering = np.exp(2j * np.pi * cycles(frequency, 16, 16))
    precoder = np.linalg.pinv(steering)
    return frequency, steering, precoder / np.linalg.norm(precoder)


def test_a_common_limit_keeps_nulls_and_a_limit_on_each_keeps_power():
    _, steering, precoder = zero_forcing()
    common, each = (
        hardware(element_limit_db=0, element_limit_mode=mode).power_limit(precoder[None])[0]
        for mode in ("common", "each")
    )
    for limited in common, each:
        assert np.sum(abs(limited) ** 2, 1).max() == pytest.approx(1 / 256)
    off_diagonal = ~np.eye(6, dtype=bool)
    assert abs(steering @ common)[off_diagonal].max() < 1e-12
    assert abs(steering @ each)[off_diagonal].max() > 1e-3
    assert np.linalg.norm(common) < np.linalg.norm(each) < 1
    np.testing.assert_array_equal(
        hardware(element_limit_db=30).power_limit(precoder[None])[0], precoder
    )


@pytest.mark.parametrize(
    ("keys", "variance"),
    [
        ({"phase_error_deg": 20}, 1 - np.exp(-(np.radians(20) ** 2))),
        ({"gain_error_db": 2}, 1 - np.exp(-((2 / 8.6859) ** 2))),
        # Drawn without replacement, which adds the factor M / (M - 1).
        ({"failed_elements": 32}, 0.125 * 0.875 * 256 / 255),
    ],
)
def test_errors_fill_the_nulls_as_predicted(keys, variance):
    frequency, steering, precoder = zero_forcing()
    parts, off_diagonal = hardware(**keys), ~np.eye(6, dtype=bool)
    gains = np.array(
        [parts.steering(channel(steering, frequency, Streams(0, d))) @ precoder for d in range(500)]
    )
    leakage = np.sum(abs(gains[:, off_diagonal]) ** 2, 1)
    # Each beam leaks its own power × the variance into each of the other five users.
    assert leakage.mean() == pytest.approx(5 * variance, abs=4 * leakage.std() / 500**0.5)
    assert 4 * leakage.std() / 500**0.5 < 0.1 * leakage.mean()
    wanted = abs(np.mean(np.trace(gains, axis1=1, axis2=2)) / np.trace(steering @ precoder)) ** 2
    assert parts.calibration.scattered_ratio == pytest.approx(variance / wanted, rel=0.01)


def tones(time_samples):
    """A smooth burst inside the band of a 4× oversampled pulse, exact at any time."""
    envelope = np.exp(-(((time_samples - 264) / 50) ** 2))
    return envelope * sum(np.exp(2j * np.pi * f * time_samples) for f in (-0.13, 0.02, 0.135)) / 3


@given(st.integers(1, 12), st.integers(1, 12), st.floats(1, 3000), st.integers(0, 99))
def test_squint_is_an_exact_delay_for_each_element(nx, ny, rate_mhz, seed):
    tables = {
        "array": {"nx": nx, "ny": ny},
        "link": {"symbol_rate_mhz": rate_mhz, "carrier_ghz": 2},
    }
    parts, random = hardware(tables, beam_squint=True), np.random.default_rng(seed)
    frequency = random.uniform(-0.35, 0.35, (3, 2))
    lead = cycles(frequency, nx, ny)
    steering, time = np.exp(2j * np.pi * lead), np.arange(CLOCK.samples)
    weights = np.exp(2j * np.pi * random.random(nx * ny)) / np.sqrt(nx * ny)
    rows = parts.steering(channel(steering, frequency, Streams()))
    received = np.outer(rows @ weights, tones(time)).astype(np.complex64)
    advanced = tones(time + lead[..., None] * 4 * rate_mhz / 2000)
    exact = np.einsum("km,m,kmn->kn", steering, weights, advanced)
    np.testing.assert_allclose(
        parts.impair(received, CLOCK, Streams(), np.arange(3)), exact, atol=3e-5
    )


def test_a_beam_squints_towards_broadside_above_the_carrier():
    tables = {"array": {"nx": 32, "ny": 1}, "link": {"symbol_rate_mhz": 2000}}
    parts = hardware(tables, beam_squint=True)
    frequency = np.stack([np.linspace(0.35, 0.45, 101), np.zeros(101)], axis=1)
    steering = np.exp(2j * np.pi * cycles(frequency, 32, 1))
    tone = np.exp(2j * np.pi * np.arange(CLOCK.samples) / 8)  # 1 GHz above 20 GHz
    rows = parts.steering(channel(steering, frequency, Streams())) @ steering[50].conj()
    received = parts.impair(np.outer(rows, tone).astype("c8"), CLOCK, Streams(), np.arange(101))
    assert frequency[abs(received[:, 264]).argmax(), 0] == pytest.approx(0.4 * 20 / 21, abs=1e-3)


def test_timing_delays_each_terminal_by_its_own_offset():
    parts = hardware(timing_offset_symbols=0.2, timing_error_symbols=0.1)
    late = parts.timing.delays_symbols(Streams(), np.arange(4000))
    assert (late.mean(), late.std()) == pytest.approx((0.2, 0.1), abs=4 * 0.1 / 4000**0.5)
    time, candidates = np.arange(CLOCK.samples), np.array([40, 2])
    received = parts.impair(np.tile(tones(time), (2, 1)).astype("c8"), CLOCK, Streams(), candidates)
    np.testing.assert_allclose(received, tones(time - 4 * late[candidates, None]), atol=1e-3)
