"""Each stage alone, against its NumPy twin or an identity."""

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from channels.array import PlanarArray
from linksim import InputError, Precoder, stages, theory
from linksim.measurement import sinr_numpy
from linksim.modem import labels
from linksim.schemes.precoders import PRECODERS, is_singular
from linksim.schemes.schedulers import SCHEDULERS
from linksim.schemes.selection import select_semi_orthogonal_numpy
from linksim.sionna_adapter import root_raised_cosine
from linksim.stages import Pulse, Request, Signatures
from linksim.waveform.aperture import is_symmetric
from linksim.waveform.matched import add_noise, receive_numpy
from linksim.waveform.pulse import closed_form_taps
from linksim.waveform.transmit import transmit_numpy

seeds = st.integers(0, 10_000)
pulses = st.builds(Pulse, st.sampled_from([1, 2, 3, 4, 8]), st.just(0.2), st.sampled_from([2, 32]))


def normal(rng, *shape):
    return ((rng.normal(size=shape) + 1j * rng.normal(size=shape)) / np.sqrt(2)).astype("c8")


def crowd(seed, users=40, nx=4, ny=3, snapshots=3, width=0.3):
    rng = np.random.default_rng(seed)
    directions, doppler = rng.uniform(-width, width, (users, 2)), rng.uniform(-0.8, 0.8, users)
    return Signatures(
        PlanarArray(nx, ny), snapshots, directions, doppler, rng.uniform(0.7, 1.3, users)
    )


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
@example(0, 13, 11, 7)  # several folds, a middle element, and rows in fours, twos and alone
def test_the_folded_array_sum_is_the_matrix_product(seed, nx, ny, users):
    rng, steering = np.random.default_rng(seed), crowd(seed, users, nx, ny).steering
    symbols = normal(rng, users, 70)
    # Larger sums are scaled to the power of 20 elements and 3 users, which the tolerance suits.
    precoder = normal(rng, 2, nx * ny, users) * min(1, np.sqrt(60 / (nx * ny * users)))
    assert is_symmetric(steering.astype("c8")) == (nx * ny > 1)
    expected = steering @ transmit_numpy(symbols, precoder, Pulse())
    for drive in (None, lambda block: None):
        arrived = stages.transmit(symbols, precoder, Pulse(), steering, drive)
        np.testing.assert_allclose(arrived, expected, atol=5e-5)


def test_sionnas_pulse_is_the_closed_form():
    np.testing.assert_allclose(root_raised_cosine(32, 4, 0.2), closed_form_taps(Pulse()), atol=1e-6)


@pytest.mark.parametrize("samples_per_symbol", [2, 3, 4, 6, 7, 12])
def test_every_rolloff_gives_a_nyquist_pulse(samples_per_symbol):
    for percent in (12, 15, 20, 25, 30, 35, 50, 60, 75, 100):
        taps = Pulse(samples_per_symbol, percent / 100).taps
        overlap = np.correlate(taps, taps, "full")[len(taps) - 1 :: samples_per_symbol]
        assert np.abs(overlap[1:]).max() < 5e-3 * overlap[0]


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
    received = add_noise(sent, noise, variance, correction)
    plain = correction[:, :, None] * (sent + np.sqrt(variance)[:, None, None] * noise)
    np.testing.assert_allclose(received, plain, atol=1e-5)
    measured = stages.measure(received, sent)
    np.testing.assert_allclose(measured.sinr, sinr_numpy(plain, sent), rtol=1e-3, atol=1e-5)
    np.testing.assert_allclose(measured.error_power, np.mean(abs(plain - sent) ** 2, axis=2), 1e-4)


@pytest.mark.parametrize("sinr", [0, 0.1, 1, 100])
def test_sinr_and_rate_estimates_are_unbiased(sinr):
    rng, trials = np.random.default_rng(1), 20_000
    sent = normal(rng, trials, 64)
    measured = stages.measure(np.sqrt(sinr) * sent + normal(rng, trials, 64), sent)
    for values, truth in ((measured.sinr, sinr), (measured.rate, np.log2(1 + sinr))):
        assert abs(values.mean() - truth) < 4 * values.std() / np.sqrt(trials)


@given(seeds, st.integers(1, 4), st.sampled_from([1.0, 0.6, 0.3]))
def test_dirichlet_selection_is_algorithm_1(seed, snapshots, alpha):
    users = crowd(seed, snapshots=snapshots)
    (chosen,) = stages.schedule("sds", users, Request(9, alpha))
    vectors = users.channel().reshape(len(users), -1)
    np.testing.assert_array_equal(chosen, select_semi_orthogonal_numpy(vectors, 9, alpha))


@given(seeds, st.sampled_from([1e-9, 1e-4, 0.3]), st.integers(1, 4))
def test_correlation_is_the_inner_product(seed, width, snapshots):
    users = crowd(seed, width=width, snapshots=snapshots)
    users.doppler_cycles[1:3] = users.doppler_cycles[0] + np.array([1, 1e-5])  # on a grating lobe
    unit = users.channel().reshape(len(users), -1)
    unit /= np.linalg.norm(unit, axis=1, keepdims=True)
    np.testing.assert_allclose(users.correlation(), np.abs(unit @ unit.conj().T), atol=1e-10)


@pytest.mark.parametrize("name", SCHEDULERS)
@pytest.mark.parametrize("width", [0.0, 0.3])
def test_every_scheduler_serves_that_many_distinct_users(name, width):
    served = np.concatenate(stages.schedule(name, crowd(0, width=width), Request(20)))
    assert len(served) == len(set(served)) == 20


def test_saug_has_as_many_groups_as_the_fullest_bin_has_users():
    users = crowd(3)
    bins = [tuple(b) for b in np.floor(users.spatial_frequency[:20] * [4, 3])]
    groups = stages.schedule("saug", users, Request(20))
    assert len(groups) == max(map(bins.count, bins)) > 1
    assert all(len({bins[user] for user in group}) == len(group) for group in groups)


def test_slots_are_of_near_equal_size():
    assert [len(g) for g in stages.schedule("slots", crowd(0), Request(11, slots=3))] == [4, 4, 3]


@pytest.mark.parametrize("name", PRECODERS)
def test_every_precoder_sends_unit_power(name):
    precoder = stages.precode(name, crowd(0, users=5).channel(), 0.1)
    assert np.sum(np.abs(precoder) ** 2) == pytest.approx(3)


@given(seeds, st.floats(1e-3, 10))
def test_zf_and_rzf_are_the_textbook_inverses(seed, noise):
    channel = crowd(seed, users=8).channel()
    h = channel.reshape(8, -1)
    for name, loading in (("stab", 0), ("stab-rzf", 8 * noise)):
        textbook = h.conj().T @ np.linalg.inv(h @ h.conj().T + loading * np.eye(8))
        textbook *= np.sqrt(3) / np.linalg.norm(textbook)
        np.testing.assert_allclose(
            stages.precode(name, channel, noise).reshape(-1, 8), textbook, atol=1e-8
        )
    sinr = theory.matrix_sinr(channel, stages.precode("stab", channel), noise)
    np.testing.assert_allclose(sinr, theory.gram_sinr(channel, noise), rtol=1e-8)


def test_trap_zf_keeps_its_nulls_where_the_gram_matrix_is_singular():
    channel = crowd(0, users=10, nx=16, ny=1, snapshots=1, width=0.06).channel()
    h = channel[:, 0]
    assert 1e9 < np.linalg.cond(h) < 1e13

    def leakage(weights):
        gains = h @ weights
        return np.linalg.norm(gains / gains[0, 0] - np.eye(10))

    precoder = stages.precode("zf", channel)
    assert leakage(precoder[0]) < 1e-2 and is_singular(channel, precoder)
    assert leakage(h.conj().T @ np.linalg.inv(h @ h.conj().T)) > 0.5


def test_a_malformed_precoder_is_refused():
    with pytest.raises(InputError, match=r"\[snapshot, element, user\] = \(3, 12, 5\)"):
        Precoder(lambda channel, noise: channel)(crowd(0, users=5).channel())
