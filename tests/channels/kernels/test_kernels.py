"""Noise and Doppler kernels against their twins and against closed forms."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.special import erfc

from channels.clock import FrameClock
from channels.doppler import Doppler
from channels.kernels.noise import noise_power, white_noise, white_noise_numpy
from channels.kernels.rotation import rotate, rotate_numpy
from channels.streams import Streams


@given(st.integers(0, 2**32), st.integers(1, 5), st.integers(1, 300), st.floats(1e-3, 1e3))
def test_noise_matches_its_twin(seed, users, samples, variance):
    key = Streams(seed).key("noise")
    fast, plain = (f(key, (users, samples), variance) for f in (white_noise, white_noise_numpy))
    np.testing.assert_allclose(fast, plain, atol=3e-4 * np.sqrt(variance))


def test_noise_is_gaussian_white_and_circular():
    noise = white_noise(Streams().key("noise"), (2**22,), 2.0).astype(complex)
    limit = 5 * 2 / np.sqrt(noise.size)
    assert stats.kstest(noise.real[: 2**18], "norm").pvalue > 1e-4
    assert abs(np.mean(noise**2)) < limit
    assert abs(np.mean(np.abs(noise) ** 2) - 2) < limit
    for lag in (1, 2, 3, 8, 16, 3872):
        assert abs(np.vdot(noise[lag:], noise[:-lag])) / noise.size < limit
    other = white_noise(Streams().key("noise", 1), noise.shape, 2.0)
    assert abs(np.vdot(other, noise)) / noise.size < limit


def test_counted_noise_tails():
    counts, sigmas, blocks, size = np.zeros(3), np.array([3.0, 4.0, 5.0]), 12, 2**22
    for block in range(blocks):
        rails = np.abs(white_noise(Streams().key("tails", block), (size,), 2.0).view(np.float32))
        counts += np.sum(rails[rails > 3] > sigmas[:, None], axis=1)
    expected = 2 * blocks * size * erfc(sigmas / np.sqrt(2))
    assert np.all(np.abs(counts - expected) < 4 * np.sqrt(expected))


def test_noise_tail_is_exact_at_a_ber_of_1e_9():
    """Too rare to count, so add up every value that the radius can take beyond the threshold."""
    threshold = stats.norm.isf(1e-9) / np.sqrt(2)
    values = int(2**40 * np.exp(-(threshold**2))) + 10
    radius = np.sqrt([noise_power(np.uint64(k << 24)) for k in range(values)], dtype=float)
    share_of_angles = np.arccos(np.minimum(threshold / radius, 1)) / np.pi
    assert share_of_angles.sum() / 2**40 == pytest.approx(1e-9, rel=1e-3)


@given(st.integers(0, 999), st.integers(1, 400), st.integers(-100, 10**8))
def test_rotation_matches_its_twin_without_drift(seed, length, first):
    rng = np.random.default_rng(seed)
    samples = white_noise(Streams(seed).key("x"), (3, length))
    terms = rng.uniform(-0.5, 0.5, 3), rng.uniform(-1e-10, 1e-10, 3), first, rng.uniform(0, 2, 3)
    np.testing.assert_allclose(
        rotate(samples.copy(), *terms), rotate_numpy(samples, *terms), atol=1e-5
    )


@pytest.mark.parametrize("chirp", [0, 1e-11, -7.9e-9, 8.1e-9, 1e-5])
def test_rotation_is_exact_to_rounding_at_any_chirp(chirp):
    ones, terms = np.ones((1, 1501), np.complex64), (np.array([0.37]), np.array([chirp]))
    exact = rotate_numpy(ones, *terms, 54321, np.ones(1))
    np.testing.assert_allclose(rotate(ones, *terms, 54321), exact, rtol=0, atol=7e-7)


def test_doppler_is_positive_and_runs_on_across_frames():
    doppler = Doppler(np.array([9e3]), np.array([4e6]))
    for frame in (0, 1, 500):
        clock = FrameClock(6e6, 312, 3, 4, 16, frame)
        time_s = (frame * 936 - 16 + np.arange(clock.samples) / 4) / 6e6
        turned = doppler.apply(np.ones((1, clock.samples), np.complex64), clock)
        expected = np.exp(2j * np.pi * (9e3 * time_s + 2e6 * time_s**2))
        np.testing.assert_allclose(turned[0], expected, atol=2e-6)
