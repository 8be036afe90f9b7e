"""Pulses and their kernels, against NumPy twins and closed forms."""

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from links import crowd, normal

from linksim import stages
from linksim.sionna_adapter import root_raised_cosine
from linksim.stages import Pulse
from linksim.waveform.single_carrier.array_sum import is_symmetric
from linksim.waveform.single_carrier.matched_filter import receive_numpy
from linksim.waveform.single_carrier.pulse import closed_form_taps
from linksim.waveform.single_carrier.transmit import transmit_numpy

seeds = st.integers(0, 10_000)
pulses = st.builds(Pulse, st.sampled_from([1, 2, 3, 4, 8]), st.just(0.2), st.sampled_from([2, 32]))


@given(seeds, pulses, st.integers(1, 4), st.integers(1, 150), st.integers(1, 5))
def test_transmitter_and_receiver_match_their_twins(seed, pulse, snapshots, length, users):
    rng = np.random.default_rng(seed)
    symbols, precoder = normal(rng, users, length), normal(rng, snapshots, 7, users)
    steering, doppler = normal(rng, users, 7), rng.uniform(-0.01, 0.01, users)
    antennas = transmit_numpy(symbols, precoder, pulse)
    np.testing.assert_allclose(stages.transmit(symbols, precoder, pulse), antennas, atol=1e-5)
    arrived = stages.transmit(symbols, precoder, pulse, steering)
    np.testing.assert_allclose(arrived, steering @ antennas, atol=5e-5)
    received = stages.derotate(stages.combine(arrived, pulse, snapshots), doppler)
    np.testing.assert_allclose(
        received, receive_numpy(arrived, pulse, snapshots, doppler), atol=5e-5
    )


@given(seeds, st.integers(1, 13), st.integers(1, 13), st.integers(1, 9))
@example(0, 13, 11, 7)  # many pairs, a middle element, and rows in fours, twos and alone
def test_the_conjugate_symmetric_array_sum_is_the_matrix_product(seed, nx, ny, users):
    rng, steering = np.random.default_rng(seed), crowd(seed, users, nx, ny).steering
    symbols = normal(rng, users, 70)
    # Larger sums are scaled to the power of 20 elements and 3 users, which the tolerance suits.
    precoder = normal(rng, 2, nx * ny, users) * min(1, np.sqrt(60 / (nx * ny * users)))
    assert is_symmetric(steering.astype("c8")) == (nx * ny > 1)
    expected = steering @ transmit_numpy(symbols, precoder, Pulse())
    for drive in (None, lambda block: None):
        arrived = stages.transmit(symbols, precoder, Pulse(), steering, drive)
        np.testing.assert_allclose(arrived, expected, atol=5e-5)


@given(seeds, st.integers(1, 5), st.sampled_from([2, 6, 32, 80]), st.integers(1, 200))
def test_blocks_join_for_any_pulse_and_length_of_snapshot(seed, samples_per_symbol, span, length):
    rng, pulse = np.random.default_rng(seed), Pulse(samples_per_symbol, 0.3, span)
    symbols, precoder = normal(rng, 2, length), normal(rng, rng.integers(1, 6), 9, 2)
    steering = crowd(seed, 2, 3, 3).steering
    expected = steering @ transmit_numpy(symbols, precoder, pulse)
    for drive in (None, lambda block: None):
        arrived = stages.transmit(symbols, precoder, pulse, steering, drive)
        np.testing.assert_allclose(arrived, expected, atol=5e-5)


def test_sionnas_pulse_is_the_closed_form():
    np.testing.assert_allclose(root_raised_cosine(32, 4, 0.2), closed_form_taps(Pulse()), atol=1e-6)


@pytest.mark.parametrize("samples_per_symbol", [2, 3, 4, 6, 7, 12])
def test_every_rolloff_gives_a_nyquist_pulse(samples_per_symbol):
    for percent in (12, 15, 20, 25, 30, 35, 50, 60, 75, 100):
        taps = Pulse(samples_per_symbol, percent / 100).taps
        overlap = np.correlate(taps, taps, "full")[len(taps) - 1 :: samples_per_symbol]
        assert np.abs(overlap[1:]).max() < 5e-3 * overlap[0]
