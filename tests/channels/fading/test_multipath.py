"""Fractional delays and the application of taps, against waveforms known at every instant."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from channels.clock import FrameClock
from channels.fading import apply_taps, kernels, snapshot_gains
from channels.fading.scattering import Taps
from channels.kernels.delay import (
    delay,
    filter_rows,
    filter_rows_numpy,
    windowed_sinc,
    windowed_sinc_numpy,
)

SEEDS = st.integers(0, 2**32)


def noise(rng, *shape):
    return (rng.normal(size=shape) + 1j * rng.normal(size=shape)).astype(np.complex64)


def periodic_signal(length, samples_per_symbol, rolloff, delay_samples):
    """[delay, sample]: one signal with a root-raised-cosine spectrum, delayed exactly."""
    frequency = np.fft.fftfreq(length)
    edge = np.clip((np.abs(frequency) * samples_per_symbol - (1 - rolloff) / 2) / rolloff, 0, 1)
    phase = np.random.default_rng(0).random(length) - np.outer(delay_samples, frequency)
    signal = np.fft.ifft(np.cos(np.pi / 2 * edge) * np.exp(2j * np.pi * phase))
    return (signal / signal.std()).astype(np.complex64)


@pytest.mark.parametrize("samples_per_symbol", [2, 3, 4, 8])
@pytest.mark.parametrize("rolloff", [0.2, 1.0])
def test_a_delay_is_exact_to_60_db(samples_per_symbol, rolloff):
    delays = np.array([0.5, -0.5, 0.123, 7.0, -20.75, 1e-9])
    signal = periodic_signal(16384, samples_per_symbol, rolloff, 0 * delays)
    exact = periodic_signal(16384, samples_per_symbol, rolloff, delays)

    def worst_error(delayed):
        return np.mean(np.abs(delayed - exact)[:, 128:-128] ** 2, axis=1).max()

    assert worst_error(delay(signal, delays)) < 1e-6
    assert worst_error(delay(signal, delays, samples_per_symbol)) < 1e-6
    assert worst_error(delay(signal, np.round(delays))) > 1e-3


def test_a_delay_shifts_in_zeros_and_leaves_its_input_alone():
    signal = np.tile(np.arange(1, 6, dtype=np.complex64), (4, 1))
    expected = [[0, 0, 1, 2, 3], [2, 3, 4, 5, 0], [0] * 5, [0] * 5]
    np.testing.assert_allclose(delay(signal, np.array([2, -1, 1e30, -1e30])), expected, atol=1e-6)
    assert not np.shares_memory(delay(signal, np.zeros(4)), signal)
    assert signal[0].tolist() == [1, 2, 3, 4, 5]


def test_taps_give_the_sum_of_their_delayed_echoes():
    clock = FrameClock(6e6, 240, 2, 4, 16)
    lags = np.array([0, 0.37, 5.6])
    echoes = periodic_signal(clock.samples, 4, 0.2, lags)
    gain = np.array([[1], [0.5j], [-0.3]]) * np.exp(1j * np.outer(lags, np.arange(2048)) / 900)
    taps = Taps(gain[None], lags[None] / clock.sample_rate_hz)
    faded = apply_taps(echoes[:1].copy(), taps, clock)
    assert faded.dtype == np.complex64
    assert np.abs(faded[0] - (gain * echoes).sum(axis=0))[32:-32].max() < 1e-3


def test_held_gains_switch_midway_between_symbols():
    clock = FrameClock(6e6, 2, 3, 4, 1)
    taps = Taps(np.array([[[2, 3j, 4]]]), np.zeros((1, 1)))
    faded = apply_taps(np.ones((1, clock.samples), np.complex64), taps, clock)
    assert faded[0].tolist() == [2] * 10 + [3j] * 8 + [4] * 14
    assert snapshot_gains(taps, clock).tolist() == [[2, 3j, 4]]


def test_a_snapshots_gain_is_the_mean_over_its_symbols_and_the_band():
    clock = FrameClock(1e6, 4, 2, 2, 3)
    symbol_number = clock.sample_times_s() * 1e6
    gain = np.array([[symbol_number, np.ones(clock.samples), np.ones(clock.samples)]], complex)
    taps = Taps(gain, np.array([[0, 0.5e-6, 2e-6]]))
    np.testing.assert_allclose(snapshot_gains(taps, clock), [[1.5 + 2 / np.pi, 5.5 + 2 / np.pi]])


def test_a_model_with_the_wrong_number_of_gains_is_told_so():
    with pytest.raises(ValueError, match=r"gave gains \(1, 1, 5\)"):
        apply_taps(
            np.ones((1, 8), np.complex64),
            Taps(np.ones((1, 1, 5)), np.zeros((1, 1))),
            FrameClock(1e6, 4, 2),
        )


@given(SEEDS, st.integers(1, 1200), st.integers(1, 20))
def test_the_filter_matches_its_twin(seed, length, count):
    rng = np.random.default_rng(seed)
    weights = rng.normal(size=(3, count)).astype(np.float32)
    arguments = noise(rng, 3, length), weights, rng.integers(-length - 20, length + 20, 3)
    np.testing.assert_allclose(filter_rows(*arguments), filter_rows_numpy(*arguments), atol=1e-4)


@given(SEEDS, st.integers(1, 80), st.floats(0, 9))
def test_the_interpolator_matches_its_twin(seed, half, beta):
    arguments = np.append(np.random.default_rng(seed).uniform(-half, half, 50), 0), half, beta
    twin = windowed_sinc_numpy(*arguments)
    np.testing.assert_allclose(windowed_sinc(*arguments), twin, atol=1e-7)


@given(SEEDS, st.integers(1, 3000), st.integers(1, 8))
def test_the_sinusoids_match_their_twin(seed, length, count):
    rng = np.random.default_rng(seed)
    arguments = noise(rng, 2, count).astype(complex), rng.uniform(-0.5, 0.5, (2, count)), length
    np.testing.assert_allclose(
        kernels.sum_of_sinusoids(*arguments), kernels.sum_of_sinusoids_numpy(*arguments), atol=1e-5
    )


@given(SEEDS, st.integers(1, 50), st.integers(1, 5), st.integers(1, 4))
def test_held_gains_match_their_twin(seed, symbols, snapshots, samples_per_symbol):
    rng, clock = (
        np.random.default_rng(seed),
        FrameClock(1e6, symbols, snapshots, samples_per_symbol),
    )
    samples, gain = noise(rng, 2, clock.samples), noise(rng, 2, snapshots)
    twin = samples.copy()
    kernels.hold_gains(samples, gain, clock.snapshot_edges())
    kernels.hold_gains_numpy(twin, gain, clock.snapshot_edges())
    np.testing.assert_allclose(samples, twin, atol=1e-5)
