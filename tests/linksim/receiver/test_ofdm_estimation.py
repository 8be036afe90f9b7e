"""The receivers under OFDM, in the whole link and against overfitting."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from links import LINE_OF_SIGHT, db, normal, records

import linksim
from linksim.receiver.ofdm import delay_basis
from linksim.receiver.ofdm.common_phase import without_common_phase, without_common_phase_numpy
from linksim.receiver.ofdm.kernels import (
    tile_moments,
    tile_statistics,
    tile_statistics_numpy,
    try_window,
)

FORMS = pytest.mark.parametrize("form", ["cp-ofdm", "dft-s-ofdm"])
PILOTS, MMSE = {"receiver.sync": "pilots"}, {"receiver.combiner": "mmse"}
ECHOES = {"fading.model": "ntn-tdl-d", "fading.delay_spread_ns": 60, "users.max_speed_mps": 0}
ECHOES |= {"schemes": ["zf+sus"], "users.served": 4, "link.esn0_db": 25}
seeds = st.integers(0, 10_000)
DECAYS = st.floats(0.1, 1) | st.just(1.0)


@FORMS
@pytest.mark.parametrize(
    "channel", [{}, MMSE | {"fading.model": "snapshot", "fading.k_factor_db": 10}, ECHOES]
)
def test_pilots_come_within_half_a_db_of_the_ideal_receiver(form, channel):
    ideal, pilots = (records(channel | more | {"waveform.type": form}, 6) for more in ({}, PILOTS))
    assert -0.05 < db(ideal["sinr"].mean() / pilots["sinr"].mean()) < 0.5
    assert db(np.mean(pilots["evm"] ** 2) / np.mean(ideal["evm"] ** 2)) < 0.5


def test_pilots_find_the_doppler_that_a_wrong_ephemeris_leaves():
    wrong = ECHOES | {"fading.model": "none", "csi.ephemeris_error_hz": 12e3, "link.esn0_db": 35}
    wrong |= {"waveform.type": "cp-ofdm", "fading.delay_spread_ns": 10}
    ideal, pilots = (records(wrong | more, 6)["sinr"].mean() for more in ({}, PILOTS))
    late = records(wrong | PILOTS | {"ofdm.derotate": "after-fft"}, 6)["sinr"].mean()
    assert db(ideal / pilots) < 0.3 and db(ideal / late) > 3


@pytest.mark.parametrize("more", [{"schemes": ["zf+slots"]}, MMSE])
def test_pilots_track_the_common_phase(more):
    noisy = {"hardware.terminal_phase_noise": "dvb-s2-typical", "waveform.type": "cp-ofdm"}
    noisy |= {"hardware.terminal_phase_noise_shift_db": 10}
    untracked, tracked = (records(noisy | more | sync, 4)["sinr"].mean() for sync in ({}, PILOTS))
    assert db(tracked / untracked) > 1


@FORMS
@pytest.mark.parametrize("combiner", ["sum", "mmse"])
def test_no_signal_is_found_where_there_is_none(form, combiner):
    nothing = {"waveform.type": form, "receiver.combiner": combiner, "link.tx_power_dbm": -50}
    sinr = records(nothing | PILOTS, 20)["sinr"]
    assert abs(sinr.mean()) < 4 * sinr.std() / np.sqrt(sinr.size)


@FORMS
@pytest.mark.parametrize("esn0_db", [5, 8, 12])
def test_decisions_never_raise_the_sinr_above_the_ideal_receivers(form, esn0_db):
    link = ECHOES | {"waveform.type": form, "link.esn0_db": esn0_db, "fading.delay_spread_ns": 10}
    found = records(link | PILOTS | {"fading.model": "none"}, 30)
    excess = found["sinr"] - found["sinr_analytic"]
    assert excess.mean() < 4 * excess.std() / np.sqrt(excess.size)


@FORMS
def test_semi_analytic_ber_holds_with_a_variance_for_each_subcarrier(form):
    found = records(
        ECHOES | {"waveform.type": form, "link.esn0_db": 6, "run.semi_analytic": True}, 30
    )
    expected = np.sum(found["ber_semi_analytic"] * found["bits"])
    assert found["bit_errors"].sum() == pytest.approx(expected, abs=4 * np.sqrt(2 * expected))


@FORMS
@pytest.mark.parametrize("sync", ["ideal", "pilots"])
def test_throughput_is_charged_for_the_prefix_and_the_pilots(form, sync):
    link = ECHOES | {"waveform.type": form, "receiver.sync": sync, "coding.mcs": 9, "run.drops": 2}
    results = linksim.run(LINE_OF_SIGHT.replace(link))
    carriers = 44 if sync == "pilots" else 48  # and 112 OFDM symbols in a millisecond
    assert results["throughput_mbps"].item() == pytest.approx(4 * carriers * 0.112 * 2 * 679 / 1024)


@pytest.mark.parametrize("solved", [False, True])
@given(seeds, st.integers(1, 4), st.integers(2, 6), DECAYS, DECAYS)
def test_each_cell_is_fitted_to_the_others_and_then_tried(solved, seed, size, times, along, across):
    rng, shape, decays = np.random.default_rng(seed), (times, 5), np.array([along, across])
    tile, users = np.arange(15 * times) // 3, np.arange(2)
    branches, sent = normal(rng, 2, size, len(tile)), normal(rng, 2, len(tile))
    moments = tile_moments(branches, sent, tile, 5 * times)
    window = moments, np.full(shape, 3.0), users, np.array([decays] * 2)
    found = tile_statistics(*window)
    for ours, twin in zip(
        found, tile_statistics_numpy(branches, sent, tile, shape, decays), strict=True
    ):
        np.testing.assert_allclose(ours, twin, atol=1e-5)
    given = normal(rng, *found[0].shape).astype(complex)
    wanted = np.linalg.solve(found[1], found[0][..., None])[..., 0] if solved else given
    weights, gain = np.zeros_like(given), np.zeros(given.shape[:2])
    arguments = *window, given[:0] if solved else given
    error = try_window(*arguments, np.zeros(2), weights, gain)
    assert not weights.any()  # an error of zero cannot be beaten
    try_window(*arguments, 1.01 * error, weights, gain)
    np.testing.assert_allclose(abs(np.vecdot(weights, wanted)), np.linalg.norm(wanted, axis=2))
    np.testing.assert_allclose(np.vecdot(weights, weights), 1)
    np.testing.assert_allclose(np.vecdot(weights, found[0]), gain)
    rest = np.einsum("uci,ucij,ucj->uc", weights.conj(), found[1], weights).real
    out = np.sum(weights[:, tile].conj().mT * branches, axis=1) * (gain / (gain**2 + rest))[:, tile]
    left = np.vecdot(sent, sent) - abs(np.vecdot(out, sent)) ** 2 / np.vecdot(out, out)
    np.testing.assert_allclose(error, left.real, rtol=1e-4)


@given(seeds, st.integers(1, 4), st.integers(1, 5), st.floats(0, 1))
def test_the_common_phase_is_its_twins(seed, times, spacing, wander):
    rng, known = np.random.default_rng(seed), np.arange(0, 24 * times, spacing)
    gain, sent = rng.uniform(0.5, 1, (3, 24 * times)), normal(rng, 3, 24 * times)
    phase = np.exp(1j * wander * rng.normal(size=(3, times))).repeat(24, axis=1)
    symbols = (gain * phase * sent + 0.3 * normal(rng, *sent.shape)).astype(np.complex64)
    symbols[2] = 0
    arguments = symbols, gain, sent.take(known, 1), known, 3, times
    np.testing.assert_allclose(
        without_common_phase(*arguments), without_common_phase_numpy(*arguments), atol=1e-5
    )


@given(seeds, st.sampled_from([12, 48, 132]))
def test_no_symbol_moves_its_own_gain(seed, subcarriers):
    rng = np.random.default_rng(seed)
    received, sent = normal(rng, 2, 1, 3, subcarriers).astype(complex)
    changed, arguments = received.copy(), (sent, np.array([0.1]), delay_basis.SPANS[0])
    changed[0, 1, 7] += 5
    before, after = (
        delay_basis.leave_one_out_gain(grid, *arguments) for grid in (received, changed)
    )
    assert after[0, 1, 7] == pytest.approx(before[0, 1, 7]) and after[0, 0, 7] != before[0, 0, 7]
