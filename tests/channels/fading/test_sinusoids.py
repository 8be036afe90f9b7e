"""Sums of sinusoids: the kernels against their twins, and a link's route against plain taps."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from channels.clock import FrameClock
from channels.doppler import Doppler
from channels.fading import FADING_MODELS, apply_taps, sinusoid_kernels, snapshot_gains
from channels.fading.scattering import Scattering, Taps
from channels.fading.sinusoids import Sinusoids, SinusoidTaps
from channels.ofdm_clock import OfdmClock
from channels.streams import Streams
from channels.tapped import FadingProcess, TappedDelayLine

SEEDS = st.integers(0, 2**32)
# Still, just within each length of piece, and too fast for any.
FASTEST = st.sampled_from([0, 1.49e-3, 2.98e-3, 5.96e-3, 7e-3, 3.0])


def noise(rng, *shape):
    return (rng.normal(size=shape) + 1j * rng.normal(size=shape)).astype(np.complex64)


def sinusoids(rng, fastest):
    """Two users' two taps, of at most unit diffuse power, and a first sample."""
    phase, step = rng.random((2, 2, 32)), fastest * np.cos(np.pi * rng.random((2, 2, 32)))
    amplitude, steady = rng.random((2, 2)) / np.sqrt(32), rng.random((2, 2))
    return phase, step, amplitude, steady, float(rng.integers(-100, 10**7))


@given(SEEDS, FASTEST, st.integers(1, 4500))
def test_the_gains_match_their_twin(seed, fastest, length):
    terms = *sinusoids(np.random.default_rng(seed), fastest), length
    error = sinusoid_kernels.sinusoid_gains(*terms) - sinusoid_kernels.sinusoid_gains_numpy(*terms)
    assert np.abs(error).max() < 2e-6


@given(SEEDS, FASTEST, st.integers(1, 600), st.integers(1, 40))
def test_fading_matches_its_twin(seed, fastest, length, count):
    rng = np.random.default_rng(seed)
    terms, samples = sinusoids(rng, fastest), noise(rng, 2, length)
    weights = (rng.normal(size=(2, 2, count)) / np.sqrt(count)).astype(np.float32)
    filters = weights, rng.integers(-length - 50, length + 50, (2, 2)), rng.random((2, 2)) < 0.7
    gain = sinusoid_kernels.sinusoid_gains_numpy(*terms, length)
    twin = sinusoid_kernels.fade_numpy(samples, gain, *filters)
    sinusoid_kernels.fade(samples, *terms, *filters)
    np.testing.assert_allclose(samples, twin, atol=1e-5)


@given(SEEDS, FASTEST, st.sampled_from([0, 3, 300, 3000]), st.booleans())
def test_ofdm_symbols_fade_as_under_plain_taps(seed, fastest, latest, first_on_time):
    rng = np.random.default_rng(seed)
    shape = {"snapshots": 2, "symbols": 144, "subcarriers": 48, "fft_size": 128}
    first = OfdmClock(symbol_rate_hz=48 * 120e3, **shape)
    clock, delay_s = first.at_frame(3), rng.uniform(-latest, latest, (2, 2)) / first.sample_rate_hz
    delay_s[:, 0] *= not first_on_time
    taps = SinusoidTaps(Sinusoids(first, *sinusoids(rng, fastest)[:4], delay_s), clock)
    plain, samples = Taps(taps.gain, delay_s), noise(rng, 2, clock.samples)
    found, twin = (apply_taps(samples.copy(), each, clock) for each in (taps, plain))
    np.testing.assert_allclose(found, twin, atol=1e-5)
    np.testing.assert_allclose(snapshot_gains(taps, clock), snapshot_gains(plain, clock), atol=2e-6)


@given(SEEDS, st.integers(1, 100), st.integers(1, 5))
def test_sinusoids_at_instants_match_their_twin(seed, sinusoids, count):
    rng = np.random.default_rng(seed)
    terms = *rng.uniform(-0.3, 0.3, (3, 2, sinusoids)), rng.random(2), 1e6, 1248.0, count
    twin = sinusoid_kernels.sinusoids_at_numpy(*terms)
    np.testing.assert_allclose(sinusoid_kernels.sinusoids_at(*terms), twin, atol=2e-6)


@pytest.mark.parametrize("name", ["jakes", "ntn-tdl-b", "ntn-tdl-d"])
def test_a_channel_applies_the_taps_that_its_model_gives(name):
    spread_s, fastest_hz = np.array([0, 5e-8, 1e-4]), np.array([16e3, 0, 3e5])
    users = Scattering(np.arange(3), np.full(3, 2.0), spread_s, fastest_hz / 2, fastest_hz)
    still = Doppler(np.zeros(3), np.zeros(3))
    fading = FadingProcess(FADING_MODELS[name], users, Streams(3))
    usual = FrameClock(6e6, 100, 3, 4, 16)
    for clock in usual, replace(usual, frame=7), FrameClock(1e5, 9, 2, 2, 1), FrameClock(1e6, 1, 2):
        taps = FADING_MODELS[name](users, clock, Streams(3))
        assert type(taps) is Taps
        during = TappedDelayLine(clock, fading.taps(clock), np.ones(3), still)
        samples = noise(np.random.default_rng(0), 3, clock.samples)
        expected = apply_taps(samples.copy(), taps, clock)
        np.testing.assert_allclose(during.propagate(samples), expected, atol=1e-5)
        gains = snapshot_gains(during.taps, clock)
        np.testing.assert_allclose(gains, snapshot_gains(taps, clock), atol=1e-6)
