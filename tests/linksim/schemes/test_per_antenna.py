"""Zero forcing under a per-antenna power constraint."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from links import (
    LINE_OF_SIGHT,
    assert_measured_as_predicted,
    drop_rates,
    job_of,
    normal,
    records,
    standard_score,
)
from scipy.linalg import null_space
from scipy.optimize import minimize

import linksim
from linksim.probe import probe
from linksim.schemes.precoders.linear import zero_forcing
from linksim.schemes.precoders.per_antenna import DUALITY_GAP, solve_papc

REFERENCE = pd.read_csv(Path(__file__).parents[2] / "data/per_element.csv", comment="#")
LIMITED = {"hardware.element_limit_db": 0}


def loads(weights, limit):
    power = np.sum(abs(weights) ** 2, axis=2)
    return np.append(power / limit, power.sum() / len(weights))


@given(st.integers(0, 999), st.integers(1, 6), st.integers(1, 3), st.sampled_from([0.5, 1, 1.2, 4]))
def test_it_forces_zeros_and_closes_the_gap(seed, users, snapshots, share):
    channel = normal(np.random.default_rng(seed), users, snapshots, 12).astype(complex)
    weights, gap = solve_papc(channel, share / 12)
    np.testing.assert_allclose(
        channel.reshape(users, -1) @ weights.reshape(-1, users), np.eye(users), atol=1e-8
    )
    assert gap <= DUALITY_GAP
    assert loads(weights, share / 12).max() <= loads(zero_forcing(channel, 0), share / 12).max() * (
        1 + 1e-5
    )


@pytest.mark.parametrize("share", [1, 1.3])
def test_a_general_solver_finds_the_same_optimum(share):
    channel = normal(np.random.default_rng(1), 2, 1, 5).astype(complex)
    plain, free = zero_forcing(channel, 0), null_space(channel[:, 0])

    def slack(x):
        return x[0] - loads(plain + free @ (x[1:7] + 1j * x[7:]).reshape(3, 2), share / 5)

    start = np.append(loads(plain, share / 5).max(), np.zeros(12))
    best = minimize(
        lambda x: x[0], start, constraints={"type": "ineq", "fun": slack}, tol=1e-10
    ).fun
    assert best < 0.95 * start[0]
    assert (
        -1e-5
        < loads(solve_papc(channel, share / 5).weights, share / 5).max() / best - 1
        < DUALITY_GAP
    )


@pytest.mark.parametrize("row", list(REFERENCE.itertuples()), ids=lambda row: row.scheme)
def test_the_reference_is_met_and_scaling_down_is_told_apart(row):
    keys = LIMITED | {"users.served": row.served}
    scaled, designed = (
        drop_rates(keys | {"schemes": [name]}, 20)[0]
        for name in (row.scheme, row.scheme.replace("+", "-papc+"))
    )
    assert abs(standard_score(scaled, row.scaled_down, row.scaled_down_se)) < 4
    assert abs(standard_score(designed, row.papc, row.papc_se)) < 4
    assert standard_score(scaled, row.papc, row.papc_se) < -4


@pytest.mark.parametrize(
    "changes", [{}, {"neighbours.rings": 1}, {"hardware.element_limit_db": -3}]
)
def test_the_prediction_sees_the_limit_and_no_element_passes_it(changes):
    keys = LIMITED | {"schemes": ["stab-papc+sds"], "users.served": 8, "array.nx": 8} | changes
    assert_measured_as_predicted(records(keys, 2))
    link = job_of(keys).link
    weights = probe(LINE_OF_SIGHT.replace(keys)).precoder
    hottest = np.sum(abs(weights) ** 2, axis=2).max() / link.hardware.power_limit.power
    assert 0.99 < hottest <= 1 + 1e-9


def test_an_own_precoder_can_ask_for_the_limit():
    def own(channel, noise_variance, element_limit):
        limits.append(element_limit)
        return zero_forcing(channel, 0)

    limits, keys = [], LIMITED | {"schemes": ["own+sus"], "users.served": 6, "run.drops": 2}
    results = linksim.run(LINE_OF_SIGHT.replace(keys), precoders={"own": own})
    assert limits[0] == 1 / 256
    assert results["sum_rate_analytic"].item() == pytest.approx(
        results["sum_rate"].item(), rel=0.02
    )


def test_with_no_limit_it_says_so():
    with pytest.warns(linksim.InputWarning, match=r"Set hardware\.element_limit_db"):
        job_of({"schemes": ["stab-papc"]})
