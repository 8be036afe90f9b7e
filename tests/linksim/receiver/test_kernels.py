"""The receivers' kernels against their NumPy twins."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from links import normal

from linksim.receiver.kernels import add_noise, correct_gain, residual_power, weigh, weigh_numpy

seeds = st.integers(0, 10_000)


@given(seeds, st.integers(1, 100))
def test_noise_is_added_under_one_gain_control(seed, length):
    rng, variance = np.random.default_rng(seed), np.array([0.01, 4.0, 1e60])[:, None, None]
    signal, noise = normal(rng, 2, 3, length)
    plain = (signal + np.sqrt(variance) * noise) / np.sqrt(1 + variance)
    np.testing.assert_allclose(add_noise(signal, noise, variance.ravel()), plain, atol=1e-5)


@given(seeds, st.integers(1, 100), st.integers(1, 9), st.sampled_from([(1, 2), (2, 1), (2, 2)]))
def test_weighing_matches_its_twin(seed, length, blocks, snr_points):
    rng = np.random.default_rng(seed)
    branches, weights = (
        normal(rng, snr_points[0], 3, 4, length),
        normal(rng, snr_points[1], 3, blocks, 4),
    )
    arguments = branches, weights, rng.uniform(-0.5, 0.5, 3)
    np.testing.assert_allclose(weigh(*arguments), weigh_numpy(*arguments), atol=1e-5)


@given(seeds)
def test_the_gain_is_divided_out_unless_it_is_lost_in_the_noise(seed):
    rng, noise = np.random.default_rng(seed), np.array([0.01, 4.0])
    weights, gain = normal(rng, 1, 3, 2, 4).astype(complex), normal(rng, 1, 3).astype(complex)
    gain[0, 2] = 0
    received, sent = normal(rng, 1, 3, 9), normal(rng, 3, 9)
    interference = residual_power(received, gain, sent)
    np.testing.assert_allclose(
        interference, np.mean(abs(received - gain[..., None] * sent) ** 2, 2)
    )
    corrected, controlled, variance = correct_gain(weights, gain, noise, interference)
    np.testing.assert_allclose(corrected[1, :2] * gain[0, :2, None, None].conj(), weights[0, :2])
    np.testing.assert_allclose(controlled[1], corrected[1] * 5**0.5)
    np.testing.assert_allclose(
        variance[:, :2], (noise[:, None] + interference[:, :2]) / abs(gain[:, :2]) ** 2
    )
    np.testing.assert_allclose(variance[:, 2], 1e8)
