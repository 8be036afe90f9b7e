"""The modulo channel's rate, its demapper, its error rates and its encoder."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from links import normal

from channels.streams import Streams
from linksim.measurement import measure
from linksim.modem.modulo import (
    UNIT_PERIOD,
    modulo_rate,
    unbiased_modulo_rate,
    uniform_on_square,
    wrap,
)
from linksim.modem.modulo_constellation import ModuloConstellation
from linksim.modem.modulo_llrs import modulo_llrs_numpy
from linksim.theory.error_rates import awgn_ber, ber_of
from linksim.transmitter.thp_encoder import ThpEncoder, encode_numpy

NAMES = ["bpsk", "qpsk", "8psk", "16qam", "16apsk", "64qam"]


@pytest.mark.parametrize("sinr", [0.05, 0.5, 2, 10, 29, 31, 1e4])
def test_rate_is_the_area_less_the_entropy_of_drawn_errors(sinr):
    errors = wrap(normal(np.random.default_rng(0), 100_000) / np.sqrt(sinr), UNIT_PERIOD)
    parts = np.concatenate([errors.real, errors.imag])[:, None] + UNIT_PERIOD * np.arange(-9, 10)
    surprise = -2 * np.log2(np.exp(-sinr * parts**2).sum(axis=1) * np.sqrt(sinr / np.pi))
    tolerance = 4 * surprise.std() / np.sqrt(len(surprise)) + 1e-5
    assert modulo_rate(np.array(sinr)) == pytest.approx(np.log2(6) - surprise.mean(), abs=tolerance)


def test_trap_the_shannon_formula_overstates_it_by_half_a_bit():
    sinr = np.geomspace(1, 1e6, 50)
    assert (np.log2(1 + sinr) - modulo_rate(sinr)).min() == pytest.approx(0.509, abs=1e-3)


@pytest.mark.parametrize("sinr", [1.0, 30.0])
def test_a_measured_rate_has_no_bias(sinr):
    rng = np.random.default_rng(1)
    sent = uniform_on_square(normal(rng, 40_000, 48))
    measured = measure(sent + normal(rng, 40_000, 48) / np.sqrt(sinr), sent).sinr
    rates, expected = unbiased_modulo_rate(measured, 48), modulo_rate(np.array(sinr))
    tolerance = 4 * rates.std() / np.sqrt(len(rates))
    assert abs(rates.mean() - expected) < tolerance < abs(modulo_rate(measured).mean() - expected)


@settings(max_examples=40)
@given(st.sampled_from(NAMES), st.floats(-4, 0.3), st.integers(0, 999))
def test_llrs_meet_their_twin(name, log_variance, seed):
    folded, rng = ModuloConstellation(name), np.random.default_rng(seed)
    rows = rng.uniform(-folded.period / 2, folded.period / 2, (30, 3)).astype(np.float32)
    rows[:, 2] = 10**log_variance
    expected = modulo_llrs_numpy(rows.astype(float), folded.points, folded.period)
    found = folded.soft_demapper.function(rows)
    np.testing.assert_allclose(found.clip(-40, 40), expected.clip(-40, 40), atol=0.03)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("snr_db_a_bit", [-4, 2])
def test_ber_is_that_counted_behind_the_modulo(name, snr_db_a_bit):
    folded, rng, count = ModuloConstellation(name), np.random.default_rng(2), 40_000
    sinr = 10 ** (snr_db_a_bit * folded.bits_per_symbol**1.2 / 10)
    labels = rng.integers(len(folded.points), size=count)
    heard = wrap(folded.points[labels] + normal(rng, count) / np.sqrt(sinr), folded.period)
    wrong = np.bitwise_count(abs(heard[:, None] - folded.points).argmin(axis=1) ^ labels)
    counted, tolerance = (
        np.array([wrong.mean(), 4 * wrong.std() / count**0.5]) / folded.bits_per_symbol
    )
    assert abs(ber_of(folded, sinr) - counted) < tolerance + 0.01 * (
        1 / sinr > folded.period**2 / 2
    )
    assert counted > awgn_ber(name, sinr) - tolerance


@settings(max_examples=30)
@given(
    st.sampled_from(NAMES), st.integers(1, 8), st.sampled_from([0.05, 0.5, 20]), st.integers(0, 99)
)
def test_the_encoder_cancels_interference_at_a_power_of_one(name, users, coupling, seed):
    rng, folded = np.random.default_rng(seed), ModuloConstellation(name)
    feedback = np.tril(normal(rng, users, users) * coupling, -1).astype(complex)
    weights = normal(rng, 1, 6, users).astype(complex)
    weights /= np.linalg.norm(weights)
    folding = ThpEncoder.train(
        np.arange(users), feedback, weights, {folded: slice(None)}, Streams()
    )
    data = rng.choice(folded.points, (users, 8000))
    sent, arriving = folding.encode(data)
    assert np.mean(abs(sent - encode_numpy(folding, data)) > 0.02) < 0.01 or coupling > 1
    heard = (sent + feedback @ sent) * np.sqrt(folding.power)[:, None] / folding.scale
    np.testing.assert_allclose(heard, arriving, atol=1e-3)
    np.testing.assert_allclose(wrap(arriving - data, folded.period), 0, atol=1e-3)
    power = np.sum(abs(weights[0] @ sent) ** 2, axis=0)
    assert abs(power.mean() - 1) < 4 * power.std() * (1 / 2048 + 1 / 8000) ** 0.5 + 1e-5
