"""The pilot receiver on synthetic symbols, beside a receiver that knows the channel."""

from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from channels.errors import InputError
from channels.streams import Streams
from linksim.measurement import measure
from linksim.receiver import decisions
from linksim.receiver.combiners import equal_weights, mmse
from linksim.receiver.single_carrier import kalman
from linksim.receiver.single_carrier.estimation import Estimate, estimate, estimate_numpy
from linksim.transmitter.pilots import pilot_symbols
from linksim.waveform.pilot_layout import PilotLayout

LAYOUT = PilotLayout(312, 12)
SEEDS = st.integers(0, 2**32)


def qam(side):
    levels = 2.0 * np.arange(side) - side + 1
    points = (levels[:, None] + 1j * levels).ravel()
    return points / points.std()


def db(ratio):
    return 10 * np.log10(ratio)


@dataclass
class Trial:
    estimate: Estimate
    data: np.ndarray
    ideal: np.ndarray
    """The data with the same noise and no channel."""
    cycles_per_symbol: np.ndarray
    gain: np.ndarray

    @property
    def sinr(self):
        return measure(self.estimate.symbols, self.data).sinr

    @property
    def ideal_sinr(self):
        return measure(self.ideal, self.data).sinr

    @property
    def error_power(self):
        return np.mean(np.abs(self.estimate.symbols - self.data) ** 2)


def trial(
    snr_db,
    side=2,
    users=400,
    taps=15,
    echoes=(1,),
    walk_rad=0.0,
    snapshot_cycles=0.75,
    signal=1,
    receiver=estimate,
):
    """`side` gives square QAM, or Gaussian symbols if it is None."""
    rng, shape = np.random.default_rng(1), (users, LAYOUT.symbols)
    gaussian, noise = rng.normal(size=(2, *shape, 2)).view(complex)[..., 0] / np.sqrt(2)
    noise *= 10 ** (-snr_db / 20)
    points = side and qam(side)
    sent = rng.choice(points, shape) if side else gaussian
    pilots = pilot_symbols(LAYOUT.pilots, np.arange(users), Streams(), 0)
    sent[:, LAYOUT.pilot_positions] = pilots
    cycles = rng.uniform(-snapshot_cycles, snapshot_cycles, users) / LAYOUT.symbols
    gain = 10 ** rng.uniform(-6, 6, users) * np.exp(2j * np.pi * rng.random(users))
    phase = 2 * np.pi * np.outer(cycles, np.arange(LAYOUT.symbols))
    phase += walk_rad * rng.normal(size=shape).cumsum(axis=1)
    arriving = signal * np.array([np.convolve(row, echoes, "same") for row in sent])
    combined = (gain[:, None] * np.exp(1j * phase) * (arriving + noise)).astype(np.complex64)
    data = LAYOUT.data_positions
    result = receiver(combined[:, None], pilots, LAYOUT, taps, points)
    return Trial(result, sent[:, data], (sent + noise)[:, data], cycles, gain)


@pytest.mark.parametrize("side", [2, 4, 8, None])
@pytest.mark.parametrize("snr_db", [15, 45])
def test_line_of_sight_is_within_half_a_db_of_ideal_by_sinr_and_evm(side, snr_db):
    run = trial(snr_db, side)
    assert db(run.ideal_sinr.mean() / run.sinr.mean()) < 0.5
    assert db(run.error_power / np.mean(np.abs(run.ideal - run.data) ** 2)) < 0.5
    assert run.estimate.symbols.dtype == np.complex64


@pytest.mark.parametrize("snr_db", [0, 6, 9, 15])
def test_symbols_have_unit_gain_and_the_stated_noise(snr_db):
    run = trial(snr_db)
    # 26 pilots set each user's scale; normalising by a noisy gain biases it by 1 / (26 SNR).
    variance = 10 ** (-snr_db / 10) / 26
    gain = measure(run.estimate.symbols, run.data).gain.mean()
    assert abs(gain - 1) < variance + 4.5 * np.sqrt(variance / 400)
    # Besides sampling error, the pilots do not show the two parameters' worth fitted to them.
    assert run.estimate.noise_variance.mean() == pytest.approx(
        run.error_power, rel=2 / 26 + 4.5 / np.sqrt(26 * 400)
    )


@pytest.mark.parametrize(("side", "known"), [(2, 312), (None, 26)])
def test_doppler_and_gain_reach_the_cramer_rao_bound(side, known):
    run = trial(15, side, snapshot_cycles=12)  # aliasing starts at 13 cycles in a snapshot
    variance = 10**-1.5 / known
    doppler_bound = 6 * variance / (2 * np.pi * LAYOUT.symbols) ** 2
    doppler_error = run.estimate.doppler_cycles_per_symbol - run.cycles_per_symbol
    tolerance = 4.5 * np.sqrt(2 / 400)
    assert np.mean(doppler_error**2) == pytest.approx(doppler_bound, rel=tolerance)
    # Half the variance in amplitude; four times that in phase, which is taken at the start.
    gain_error = np.abs(run.estimate.gain / run.gain - 1)
    assert np.mean(gain_error**2) == pytest.approx(2.5 * variance, rel=tolerance)


@pytest.mark.parametrize(
    ("snr_db", "receiver"),
    [*((snr_db, estimate) for snr_db in (-10, -3, 3, 6, 7, 9, 12)), (9, estimate_numpy)],
)
def test_decisions_never_raise_the_measured_sinr_above_the_truth(snr_db, receiver):
    run = trial(snr_db, users=1000, receiver=receiver)
    excess = run.sinr - run.ideal_sinr
    assert excess.mean() < 4.5 * excess.std() / np.sqrt(len(excess))


def test_a_tracker_that_saw_its_own_symbol_would_be_caught(monkeypatch):
    honest = kalman.leave_one_out_smooth

    def leaky(product, weight, process_noise):
        gain = honest(product, weight, process_noise)
        return gain + 0.02 * (product - weight * gain)

    monkeypatch.setattr(kalman, "leave_one_out_smooth", leaky)
    run = trial(9, users=1000, receiver=estimate_numpy)  # compiled code cannot be patched
    excess = run.sinr - run.ideal_sinr
    assert excess.mean() > 4.5 * excess.std() / np.sqrt(len(excess))


def test_a_collapsed_precoder_measures_zero():
    run = trial(0, users=3000, signal=0)
    assert np.isfinite(run.estimate.symbols).all()
    assert abs(run.sinr.mean()) < 4.5 / 286 / np.sqrt(3000)
    assert run.estimate.noise_variance.min() > 0.5


@pytest.mark.parametrize(("side", "spacing"), [(2, 1), (None, 12)])
def test_phase_noise_is_tracked_nearly_as_well_as_by_a_wiener_smoother(side, spacing):
    walk, noise = 0.03**2, 0.01
    # The steady-state smoothing error of a random walk in white noise, and between its samples.
    wiener = np.sqrt(walk * spacing * noise / 2) / 2 + walk * spacing / 6
    untracked = walk * LAYOUT.symbols / 15  # what the best straight line leaves
    excess = trial(20, side, walk_rad=0.03).error_power - noise
    assert wiener < excess < 1.5 * wiener < untracked / 2


@pytest.mark.parametrize("echoes", [(0, 1, 0.3j), (0.2, 1, 0.5j)])
def test_the_equaliser_nears_the_linear_mmse_bound(echoes):
    spectrum = np.abs(np.fft.fft(echoes, 1024)) ** 2
    bound_db = db(1 / np.mean(1 / (1 + 100 * spectrum)) - 1)
    assert bound_db - 1 < db(trial(20, echoes=echoes).sinr.mean()) < bound_db
    assert db(trial(20, echoes=echoes, taps=1).sinr.mean()) < bound_db - 8


@given(
    SEEDS,
    st.integers(4, 40),
    st.integers(2, 15),
    st.integers(1, 63),
    st.sampled_from(["silence", "noise", "clean", "tone", "spike"]),
    st.sampled_from([1e-30, 1.0, 1e30]),
    st.sampled_from([(equal_weights, 1), (mmse, 1), (mmse, 3)]),
)
def test_any_input_gives_finite_output(seed, pilot_count, spacing, taps, kind, scale, combining):
    rng = np.random.default_rng(seed)
    layout = PilotLayout(pilot_count * spacing + int(rng.integers(spacing)), spacing)
    pilots, shape = (
        pilot_symbols(layout.pilots, np.arange(3), Streams(seed), 0),
        (3, layout.symbols),
    )
    clean = rng.choice(qam(2), shape)
    clean[:, layout.pilot_positions] = pilots
    combined = {
        "silence": np.zeros(shape),
        "noise": rng.normal(size=shape),
        "clean": clean,
        "tone": np.ones(shape),
        "spike": np.eye(*shape),
    }[kind]
    combiner, snapshots = combining
    branches = (scale * combined).astype(np.complex64)[:, None].repeat(snapshots, axis=1)
    result = estimate(branches, pilots, layout, taps, qam(2), combiner)
    assert all(np.isfinite(value).all() for value in vars(result).values())
    assert (result.noise_variance > 0).all()
    if kind == "clean":
        np.testing.assert_allclose(result.symbols, clean[:, layout.data_positions], atol=1e-4)


@given(SEEDS, st.integers(3, 70))
def test_the_kalman_recursions_match_least_squares(seed, count):
    rng = np.random.default_rng(seed)
    product, weight = rng.normal(size=(count, 2)), rng.uniform(0.1, 2, (count, 2))
    process_noise = 10 ** rng.uniform(-4, 1, 2)
    arguments = product, weight, np.append(process_noise, 0)
    np.testing.assert_allclose(kalman.deviance(*arguments), kalman.deviance_numpy(*arguments))
    product[1::2] = weight[1::2] = 0
    np.testing.assert_allclose(
        kalman.leave_one_out_smooth(product, weight, process_noise),
        kalman.leave_one_out_smooth_numpy(product, weight, process_noise),
        atol=1e-5,
    )


@given(SEEDS, st.integers(1, 100), st.sampled_from([2, 4, 16]))
def test_decisions_match_their_twin(seed, count, side):
    symbols = np.random.default_rng(seed).normal(size=(2, 2 * count)).view(complex)
    arguments = symbols.astype(np.complex64), qam(side).astype(np.complex64)
    np.testing.assert_array_equal(
        decisions.nearest(*arguments), decisions.nearest_numpy(*arguments)
    )


@given(st.integers(1, 400), st.integers(2, 60))
def test_a_layout_splits_the_snapshot_or_names_the_keys(symbols, spacing):
    if symbols < 4 * spacing:
        with pytest.raises(InputError, match=r"receiver\.pilot_spacing.*stab\.snapshot_us"):
            PilotLayout(symbols, spacing)
        return
    layout = PilotLayout(symbols, spacing)
    assert sorted([*layout.pilot_positions, *layout.data_positions]) == list(range(symbols))
    assert set(np.diff(layout.pilot_positions)) == {spacing}


def test_pilots_belong_to_a_candidate_and_are_independent_of_the_others():
    layout = PilotLayout(20_000, 2)
    pilots = pilot_symbols(layout.pilots, np.arange(6), Streams(), 0)
    np.testing.assert_array_equal(
        pilot_symbols(layout.pilots, np.array([4]), Streams(), 0)[0], pilots[4]
    )
    both = np.vstack([pilots, pilot_symbols(layout.pilots, np.arange(6), Streams(), 1)])
    correlation = both @ both.conj().T / layout.pilots
    assert np.abs(correlation - np.eye(12)).max() < 4.5 / np.sqrt(layout.pilots)
