"""Fading against closed forms and TR 38.811. Bounds are 4.5 standard errors, or p = 1e-5."""

import csv
import pickle
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import special, stats

from channels.clock import FrameClock
from channels.fading import FADING_MODELS, snapshot_gains
from channels.fading.scattering import Scattering
from channels.streams import Streams

STREAMS = Streams(seed=5)
MOVING = ["jakes", "ntn-tdl-a", "ntn-tdl-b", "ntn-tdl-c", "ntn-tdl-d"]
MAX_DOPPLER_HZ = 16e3


def terminals(count, k_factor=10.0, doppler_hz=9e3, spread_s=50e-9, max_hz=MAX_DOPPLER_HZ):
    values = (k_factor, spread_s, doppler_hz, max_hz)
    return Scattering(np.arange(count), *(np.full(count, float(value)) for value in values))


def rice(k_factor):
    return stats.rice(np.sqrt(2 * k_factor), scale=np.sqrt(0.5 / (1 + k_factor)))


def published_profile(name):
    """Delay, normalised power and whether it is the line of sight, for each row of the table."""
    with (Path(__file__).parents[2] / "data" / "ntn_tdl.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["profile"].lower() == name]
    power = np.array([10 ** (float(row["power_db"]) / 10) for row in rows])
    delay = np.array([float(row["normalized_delay"]) for row in rows])
    return delay, power / power.sum(), np.array([row["fading"] == "LOS" for row in rows])


@pytest.mark.parametrize("name", ["snapshot", "jakes"])
@pytest.mark.parametrize("k_factor", [0.0, 2.0, 100.0])
def test_the_envelope_is_rician(name, k_factor):
    gain = FADING_MODELS[name](terminals(5000, k_factor), FrameClock(6e6, 1), STREAMS).gain
    envelope = np.abs(gain[:, 0, 0])
    assert stats.kstest(envelope, rice(k_factor).cdf).pvalue > 1e-5
    assert stats.kstest(envelope, rice(2 * k_factor + 1).cdf).pvalue < 1e-5


def test_snapshot_fading_is_new_for_each_user_snapshot_frame_and_drop():
    users, model, clock = terminals(20_001, 0.0), FADING_MODELS["snapshot"], FrameClock(6e6, 8, 2)
    gain = model(users, clock, STREAMS).gain[:, 0]
    next_frame = model(users, replace(clock, frame=1), STREAMS).gain[:, 0]
    next_drop = model(users, clock, replace(STREAMS, drop=1)).gain[:, 0]
    columns = np.hstack([gain[1:], gain[:-1], next_frame[1:], next_drop[1:]])
    bound = 4.5 / np.sqrt(len(columns))
    assert np.abs(columns.conj().T @ columns / len(columns) - np.eye(8)).max() < bound
    assert np.abs(columns.T @ columns / len(columns)).max() < bound * np.sqrt(2)  # circular


@pytest.mark.parametrize(("name", "tap"), [("jakes", 0), ("ntn-tdl-b", 2)])
def test_the_autocorrelation_is_bessel_once_the_doppler_turn_is_applied(name, tap):
    users, clock = terminals(4000, 0.0), FrameClock(200e3, 40)  # three Doppler periods
    relative = FADING_MODELS[name](users, clock, STREAMS).gain[:, tap]
    relative = relative / np.sqrt(np.mean(np.abs(relative) ** 2))
    time_s = clock.sample_times_s()
    bessel = special.j0(2 * np.pi * MAX_DOPPLER_HZ * time_s)

    def error(gain):
        return np.abs(np.mean(gain * gain[:, :1].conj(), axis=0) - bessel).max()

    bound = 4.5 / np.sqrt(len(users))
    assert error(relative * np.exp(2j * np.pi * users.doppler_hz[0] * time_s)) < bound
    assert error(relative) > 5 * bound


def test_a_still_terminal_keeps_its_gain():
    users = terminals(4, doppler_hz=0, max_hz=0)
    gain = FADING_MODELS["jakes"](users, FrameClock(6e6, 312, 3), STREAMS).gain
    assert np.abs(gain - gain[..., :1]).max() < 1e-6
    assert np.ptp(np.abs(gain[..., 0])) > 0.01


@pytest.mark.parametrize("name", MOVING[1:])
def test_tap_powers_delays_and_spread_are_those_of_tr_38811(name):
    delay, power, direct = published_profile(name)
    users = terminals(4000)
    taps = FADING_MODELS[name](users, FrameClock(6e6, 1), STREAMS)
    gain, error = taps.gain[:, :, 0], 4.5 / np.sqrt(len(users))

    steady = np.zeros(gain.shape[1])
    steady[0] = np.sqrt(power[direct].sum())
    assert np.all(np.abs(gain.mean(axis=0) - steady) < error * np.sqrt(power[~direct]))
    diffuse = (gain - steady) / np.sqrt(power[~direct])
    covariance = diffuse.conj().T @ diffuse / len(users)
    assert np.abs(covariance - np.eye(len(steady))).max() < error
    for tap in diffuse.T:
        assert stats.kstest(np.abs(tap) ** 2, "expon").pvalue > 1e-5

    # The published delays have an RMS spread of 1 only to their printed digits.
    np.testing.assert_allclose(taps.delay_s[0], delay[~direct] * 50e-9, rtol=1e-3)
    assert rms_spread(gain, taps.delay_s[0]) == pytest.approx(50e-9, rel=error)


def rms_spread(gain, delay_s):
    power = np.mean(np.abs(gain) ** 2, axis=0)
    return np.sqrt(np.cov(delay_s, aweights=power, ddof=0))


def test_an_environments_k_factor_rescales_the_profile_and_keeps_the_spread():
    users = replace(terminals(4000, k_factor=2.0), rescale_profile=True)
    taps = FADING_MODELS["ntn-tdl-d"](users, FrameClock(6e6, 1), STREAMS)
    gain, error = taps.gain[:, :, 0], 4.5 / np.sqrt(len(users))
    assert gain[:, 0].mean() == pytest.approx(np.sqrt(2 / 3), abs=error / np.sqrt(3))
    assert gain.var(axis=0).sum() == pytest.approx(1 / 3, rel=error)
    assert rms_spread(gain, taps.delay_s[0]) == pytest.approx(50e-9, rel=error)
    blocked = FADING_MODELS["ntn-tdl-a"](users, FrameClock(6e6, 1), STREAMS).gain[:, 0, 0]
    assert abs(blocked.mean()) < error


@pytest.mark.parametrize("name", MOVING)
@pytest.mark.parametrize("frame", [0, 1_000_000])
def test_fading_runs_on_across_snapshots_and_frames(name, frame):
    users, model = terminals(3, 1.0), FADING_MODELS[name]
    clock = FrameClock(6e6, 100, 3, samples_per_symbol=2, tail_symbols=8, frame=frame)
    gain = model(users, clock, STREAMS).gain
    following = model(users, replace(clock, frame=frame + 1), STREAMS).gain
    np.testing.assert_allclose(gain[..., -32:], following[..., :32], atol=1e-5)
    # Bernstein's inequality: a band-limited function cannot jump. 32 phasors sum to at most √32.
    step = np.abs(np.diff(gain)).max()
    assert 0 < step < 2 * np.pi * 2 * MAX_DOPPLER_HZ / clock.sample_rate_hz * np.sqrt(32)


@pytest.mark.parametrize("name", FADING_MODELS)
def test_a_user_meets_the_same_fading_whoever_else_is_served(name):
    users, clock = terminals(40), FrameClock(6e6, 16, 3, 2, 4)
    model = pickle.loads(pickle.dumps(FADING_MODELS[name]))
    everyone = FADING_MODELS[name](users, clock, STREAMS)
    chosen = np.array([31, 2, 17])
    few = model(users.take(chosen), clock, STREAMS)
    np.testing.assert_allclose(few.gain, everyone.gain[chosen], atol=1e-7)
    np.testing.assert_allclose(few.delay_s, everyone.delay_s[chosen])
    assert snapshot_gains(few, clock).shape == (3, 3)


def test_the_names_are_known_without_numba():
    code = "import sys, channels.fading, linksim.plan; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
