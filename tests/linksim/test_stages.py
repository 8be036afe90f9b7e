"""The public stages, against their NumPy twins and under misuse."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from links import normal

import linksim
from channels.arrays.planar import PlanarArray
from channels.errors import InputError
from linksim import stages
from linksim.measurement import sinr_numpy
from linksim.modem import labels
from linksim.probe import probe
from linksim.stages import Pulse

seeds = st.integers(0, 10_000)


@pytest.mark.parametrize(
    "scheme, form",
    [
        ("stab", "cp-ofdm"),
        ("thp", "dft-s-ofdm"),
        ("thp-mmse", "cp-ofdm"),
        ("stab-assigned", "cp-ofdm"),
    ],
)
def test_a_composed_link_gives_the_symbols_of_a_run(scheme, form):
    keys = {
        "schemes": [scheme],
        "seed": 3,
        "array": {"nx": 4, "ny": 4},
        "users": {"candidates": 3, "served": 3},
        "link": {"esn0_db": 25},
        "waveform": {"type": form, "modulation": "16qam"},
        "ofdm": {"resource_blocks": 4, "subcarrier_spacing_khz": 120},
        "receiver": {"sync": "pilots"},
        "hardware": {"amplifier": "rapp", "backoff_db": 5},
    }
    seen = probe(linksim.Scenario(**keys))
    timing = seen.clock.ofdm_symbols, seen.clock.snapshots
    waveform = stages.ofdm(4, 120, *timing, oversampling=4, dft_spread=form != "cp-ofdm")
    sending = scheme, seen.reported.channel(), waveform, stages.Modulation("16qam")
    variance = seen.frame.noise_variance[0]
    transmitter = stages.OfdmTransmitter(*sending, noise_variance=variance, seed=3)
    streams = transmitter.encode(seen.data)
    np.testing.assert_allclose(streams, seen.symbols, atol=1e-5)
    samples = stages.amplifier("rapp", 5, 1 / 16)(waveform.modulate(transmitter.precode(streams)))
    np.testing.assert_allclose(samples, seen.antenna_samples, atol=1e-4)

    receiver, run = stages.PilotReceiver(transmitter), seen.fast.send(seen.frame)
    symbols, variance = receiver.recover(waveform.demodulate(receiver.tune(seen.user_samples)))
    np.testing.assert_allclose(symbols, run.symbols[0], atol=2e-3)
    np.testing.assert_allclose(variance, run.noise_variance[0], rtol=1e-2)


def transmitter(precoder="thp", channel=((1, 0), (1, 1)), **keywords):
    sending = stages.ofdm(1), stages.Modulation()
    return stages.OfdmTransmitter(precoder, np.array(channel)[:, None], *sending, **keywords)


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
        lambda: PlanarArray(element="dipole"),
        lambda: stages.measure(np.ones(9), np.ones(9)),
        lambda: stages.precode("zf", np.ones((2, 4))),
        lambda: stages.LdpcCode(512, 512),
        lambda: stages.LdpcCode(512, 1024).encode(np.ones((1, 500))),
        lambda: stages.LdpcCode(512, 1024).encode(np.full((1, 512), -1)),
        lambda: stages.LdpcCode(512, 1024).decode(np.full((1, 1024), np.nan)),
        lambda: stages.ofdm(0),
        lambda: stages.ofdm(1, 100),
        lambda: stages.ofdm(1).modulate(np.ones((1, 2, 12))),
        lambda: stages.ofdm(1).demodulate(np.ones((2, 12))),
        lambda: stages.amplifier("tube", 3, 1),
        lambda: stages.amplifier("rapp", 3, 0),
        lambda: transmitter(pilot_spacing=1),
        lambda: transmitter(channel=[[np.nan, 1]]),
        lambda: transmitter(channel=[[1], [2], [3]]),
        lambda: transmitter("stab-assigned", channel=[[1], [2], [3]]),
        lambda: transmitter().encode(np.ones((1, 154))),
        lambda: stages.PilotReceiver(transmitter()).tune(np.ones((2, 9))),
        lambda: stages.PilotReceiver(transmitter()).recover(np.ones((2, 168))),
        lambda: stages.PilotReceiver(transmitter()).demap(np.ones((2, 154)), 0.1),
    ],
)
def test_misuse_is_refused_before_a_kernel_sees_it(misuse):
    with pytest.raises(InputError):
        misuse()


def test_shared_taps_cannot_be_changed():
    with pytest.raises(ValueError):
        Pulse().taps.fill(0)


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
