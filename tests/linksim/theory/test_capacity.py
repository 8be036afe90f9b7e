"""The sum capacity against closed forms and a general optimiser."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from links import crowd, normal
from scipy.optimize import brentq, minimize

from linksim import InputError
from linksim.theory import sum_capacity, sum_capacity_bounds


@pytest.mark.parametrize("noise", [1e-9, 0.3, 1e6])
def test_one_user_gets_the_matched_beam(noise):
    channel = normal(np.random.default_rng(0), 1, 8).astype(complex)
    expected = np.log2(1 + np.sum(abs(channel) ** 2) / noise)
    assert sum_capacity(channel, noise) == pytest.approx(expected, abs=1e-9)
    # Users in one direction are worth no more than the strongest.
    assert sum_capacity(channel * [[0.5], [1], [1j], [0]], noise) == pytest.approx(
        expected, abs=1e-6
    )


@pytest.mark.parametrize("noise", [1e-7, 0.01, 1, 100])
def test_orthogonal_users_get_water_filling(noise):
    gain = np.geomspace(0.03, 3, 12)
    floors = noise / gain**2
    level = brentq(lambda at: np.maximum(at - floors, 0).sum() - 1, 0, floors.min() + 2, xtol=1e-14)
    channel = gain[:, None] * np.fft.fft(np.eye(16), norm="ortho")[:12]
    expected = np.log2(np.maximum(level / floors, 1)).sum()
    assert -1e-9 < expected - sum_capacity(channel, noise) < 1e-6


@settings(max_examples=40)
@given(
    st.integers(0, 999), st.integers(1, 30), st.floats(-6, 3), st.sampled_from([1e-3, 0.05, 0.4])
)
def test_no_powers_pass_the_upper_bound_and_an_optimiser_meets_the_lower(seed, users, noise, width):
    rows, noise = crowd(seed, users, snapshots=1, width=width).channel()[:, 0], 10**noise
    low, high = sum_capacity_bounds(rows, noise)
    assert 0 <= high - low <= 1e-6

    def loss(power):
        covariance = noise * np.eye(12) + (rows.conj().T * power) @ rows
        slope = np.sum(rows.T * np.linalg.solve(covariance, rows.conj().T), axis=0).real
        return np.array([-np.linalg.slogdet(covariance / noise)[1], *-slope]) / np.log(2) / low

    total = {"type": "eq", "fun": lambda power: power.sum() - 1}
    limits = {"bounds": [(0, 1)] * users, "constraints": total, "tol": 1e-9, "jac": True}
    start = np.full(users, 1 / users)
    found = minimize(lambda at: (loss(at)[0], loss(at)[1:]), start, method="SLSQP", **limits).x
    assert 0.999 * low < -low * loss(found / found.sum())[0] < high + 1e-7


def test_doppler_cannot_raise_it():
    users = crowd(3)
    assert sum_capacity(users.channel(), 0.1) == pytest.approx(
        sum_capacity(users.spatial().channel(), 0.1), abs=2e-6
    )


@pytest.mark.parametrize(
    ("channel", "noise", "word"),
    [
        ([1, 2], 1, "channel"),
        ([[np.nan]], 1, "channel"),
        ([[1]], 0, "noise"),
        ([[1]], [1, 2], "noise"),
    ],
)
def test_bad_arguments(channel, noise, word):
    with pytest.raises(InputError, match=word):
        sum_capacity(channel, noise)
