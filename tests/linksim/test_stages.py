"""The public stages, against their NumPy twins and under misuse."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from links import normal

from channels.arrays.planar import PlanarArray
from linksim import stages
from linksim.measurement import sinr_numpy
from linksim.modem import labels
from linksim.stages import Pulse

seeds = st.integers(0, 10_000)


@pytest.mark.parametrize(
    "misuse",
    [
        lambda: stages.derotate(np.ones((4, 3, 16)), np.zeros(4)),
        lambda: stages.transmit(np.ones((2, 9)), np.ones((1, 16, 2)), Pulse(), np.ones((2, 4))),
        lambda: stages.combine(np.ones((2, 3, 400)), Pulse()),
        lambda: stages.combine(np.ones((2, 401)), Pulse()),
        lambda: stages.measure(np.ones((2, 9)), np.ones((3, 9))),
        lambda: stages.Modulation().map(np.array([1, -1])),
        lambda: Pulse(span_symbols=31),
        lambda: Pulse().taps.fill(0),
        lambda: PlanarArray(element="dipole"),
    ],
)
def test_misuse_is_refused_before_a_kernel_sees_it(misuse):
    with pytest.raises(ValueError):
        misuse()


@given(seeds, st.integers(1, 70), st.integers(1, 8))
def test_label_kernels_match_numpy(seed, length, bits):
    rng = np.random.default_rng(seed)
    raw, points = rng.integers(0, 256, (3, 80), np.uint8), normal(rng, 256)
    sent = labels.low_bits(raw, length, 2**bits - 1)
    np.testing.assert_array_equal(sent, raw[:, :length] % 2**bits if bits < 8 else raw[:, :length])
    np.testing.assert_array_equal(labels.look_up(points, sent), points[sent])
    decided = rng.integers(0, 2**bits, (2, 3, length), np.uint8)
    expected = (decided != sent).sum(axis=2), np.bitwise_count(decided ^ sent).sum(axis=2)
    np.testing.assert_array_equal(labels.count_errors(decided, sent), expected)


@given(seeds, st.integers(4, 200))
def test_measurement_matches_its_twin(seed, length):
    rng = np.random.default_rng(seed)
    sent, noise, correction = normal(rng, 3, length), normal(rng, 3, length), normal(rng, 2, 3)
    variance = np.array([0.01, 4.0])
    plain = correction[:, :, None] * (sent + np.sqrt(variance)[:, None, None] * noise)
    measured = stages.measure(plain, sent)
    np.testing.assert_allclose(measured.sinr, sinr_numpy(plain, sent), rtol=1e-3, atol=1e-5)
    np.testing.assert_allclose(measured.error_power, np.mean(abs(plain - sent) ** 2, axis=2), 1e-4)


@pytest.mark.parametrize("sinr", [0, 0.1, 1, 100])
def test_sinr_and_rate_estimates_are_unbiased(sinr):
    rng, trials = np.random.default_rng(1), 20_000
    sent = normal(rng, trials, 64)
    measured = stages.measure(np.sqrt(sinr) * sent + normal(rng, trials, 64), sent)
    for values, truth in ((measured.sinr, sinr), (measured.rate, np.log2(1 + sinr))):
        assert abs(values.mean() - truth) < 4 * values.std() / np.sqrt(trials)
