"""The paper's formulas against explicit signatures, Gram matrices and counting."""

import itertools
import math
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from channels.errors import InputError
from linksim import theory

SEEDS = st.integers(0, 2**32)


def signatures(frequencies, lengths):
    """[dimension, user] unit-norm Kronecker products, built entry by entry."""
    indices = np.array(list(itertools.product(*map(range, lengths))))
    return np.exp(2j * np.pi * indices @ np.transpose(frequencies)) / math.sqrt(len(indices))


def eigenvalues(frequencies, lengths):
    # Singular values resolve eigenvalues down to 1e-30; the Gram matrix stops at 1e-16.
    return np.linalg.svd(signatures(frequencies, lengths), compute_uv=False) ** 2


def zf_sum_rate(snr, frequencies, lengths):
    sinr = snr * math.prod(lengths) / np.sum(1 / eigenvalues(frequencies, lengths))
    return len(frequencies) / lengths[2] * np.log2(1 + sinr)


@given(SEEDS, st.tuples(st.integers(2, 9), st.integers(1, 5), st.integers(1, 4)))
def test_two_users_match_the_gram_matrix(seed, lengths):
    users = np.random.default_rng(seed).uniform(-2, 2, (2, 3))
    predicted = theory.two_user_sum_rate(3.0, users[0] - users[1], *lengths)
    assert predicted == pytest.approx(zf_sum_rate(3.0, users, lengths), rel=1e-6)


def test_coincident_and_aliased_users_get_nothing():
    assert theory.two_user_sum_rate(1e6, [[0, 0, 0], [1, -2, 3]], 16, 16, 3).tolist() == [0, 0]


@pytest.mark.parametrize(("width_km", "r"), [(60, 0.415), (90, 0.342), (120, 0.290)])
def test_exponents_printed_in_the_paper(width_km, r):
    point = theory.operating_point(16, 16, 16, 3, theory.spatial_bins(16, 16, width_km, 600))
    assert (point.p, point.q, point.r) == pytest.approx((0.5, 0.198, r), abs=6e-4)
    assert point.delta == pytest.approx(point.p + 2 * point.r - 1)
    assert point.spatial_regime == "dense"
    assert point.space_doppler_regime == ("dense" if width_km == 60 else "sparse")


def test_bin_counts():
    assert theory.spatial_bins(16, 16, 75, 600) == 4
    assert theory.spatial_bins(256, 1, 75, 600) == theory.spatial_bins(1, 256, 75, 600) == 32
    assert theory.spatial_bins(16, 16, 75, 600, hotspot_fraction=0.25) == 1
    assert theory.concentration_exponent(256, 0.25) == pytest.approx(0.25)


def test_operating_point_at_the_edges():
    alone = theory.operating_point(1, 1, 1, 1, 0)
    assert (alone.p, alone.spatial_regime) == (None, "sparse")
    assert "p =" not in str(alone)
    for bins in (0, 0.2, 1):
        point = theory.operating_point(16, 16, 3, 3, bins)
        assert (point.spatial_regime, point.space_doppler_regime) == ("dense", "critical")
        assert "r = 0.50" in str(point)
    assert theory.operating_point(4, 1, 8, 1, 100).spatial_load == 2


@pytest.mark.parametrize(("users", "bins"), [(1, 1), (5, 1), (1, 4), (6, 3), (4, 7), (7, 4)])
def test_max_load_distribution_against_every_placement(users, bins):
    placements = itertools.product(range(bins), repeat=users)
    loads = [np.bincount(placement).max() for placement in placements]
    counted = np.bincount(loads, minlength=users + 1) / len(loads)
    assert theory.max_load_distribution(users, bins) == pytest.approx(counted, abs=1e-12)


def test_birthday_problem():
    assert theory.max_load_distribution(23, 365)[1] == pytest.approx(0.492703, abs=1e-6)


def test_max_load_of_random_users_follows_the_distribution():
    rng, draws = np.random.default_rng(0), 1000
    users = rng.uniform([-1 / 16, -1 / 16, -3], [1 / 16, 1 / 16, 3], (draws, 32, 3))
    loads = [theory.max_load(drop, (16, 16, 3)) for drop in users]
    tolerance = 4 * np.std(loads) / math.sqrt(draws)
    mean = {bins: theory.max_load_distribution(32, bins) @ np.arange(33) for bins in (11, 12)}
    assert abs(np.mean(loads) - mean[12]) < tolerance < abs(np.mean(loads) - mean[11])


@pytest.mark.parametrize(("p", "factor"), [(0.3, 1.2), (0.75, 2), (1, 2.5)])
def test_lemma_1_is_within_a_fixed_factor_of_the_exact_load(p, factor):
    for elements in (2**12, 2**16):
        users, bins = round(elements**p), round(elements**0.75)
        exact = theory.max_load_distribution(users, bins) @ np.arange(users + 1)
        assert 1 <= exact / theory.max_load_scale(users, bins) < factor


@given(st.integers(1, 10**6), st.integers(1, 3))
def test_taylor_order_is_its_definition(cluster, dimensions):
    order = theory.taylor_order(cluster, dimensions)
    assert math.comb(order - 1 + dimensions, dimensions) < cluster
    assert math.comb(order + dimensions, dimensions) >= cluster


@pytest.mark.parametrize(
    ("cluster", "dimensions"), [(2, 1), (4, 1), (3, 2), (4, 2), (6, 2), (7, 2), (4, 3), (5, 3)]
)
def test_a_shrinking_cluster_loses_twice_the_taylor_order(cluster, dimensions):
    users = np.random.default_rng(1).uniform(0, 1 / 8, (cluster, dimensions))
    wide, narrow = (eigenvalues(users * size, (8,) * dimensions)[-1] for size in (0.02, 0.01))
    order = theory.taylor_order(cluster, dimensions)
    assert np.log2(wide / narrow) == pytest.approx(2 * order, abs=0.1)  # the next order adds 2


@pytest.mark.parametrize(("dimensions", "side", "most"), [(1, 64, 13), (2, 16, 120), (3, 7, 150)])
def test_lemma_2_bounds_real_gram_matrices(dimensions, side, most):
    rng = np.random.default_rng(2)
    for cluster in np.linspace(2, most, 12).astype(int):
        # Users pushed to the bin's edges are better conditioned than uniform ones.
        users = rng.beta(0.5, 0.5, (cluster, dimensions)) / side
        actual = np.log(eigenvalues(users, (side,) * dimensions)[-1])
        centred = theory.log_eigenvalue_bound(cluster, dimensions, centred=True)
        assert actual < centred < theory.log_eigenvalue_bound(cluster, dimensions)


def test_lemma_2_is_the_printed_formula_and_never_overflows():
    printed = 30 * math.exp(4 * math.pi) * (2 * math.pi * math.e / 29) ** 58
    assert math.exp(theory.log_eigenvalue_bound(30, 1)) == pytest.approx(printed)
    printed = 11 * math.exp(12 * math.pi) * (6 * math.pi * math.e / 3) ** 6
    assert math.exp(theory.log_eigenvalue_bound(11, 3)) == pytest.approx(printed)
    assert -math.inf < theory.log_eigenvalue_bound(10**6, 1) < -1e7
    assert theory.cluster_sum_rate_bound(1.0, 10**6, 10**6, 10**6, 1) == 0


@given(SEEDS, st.integers(2, 12), st.integers(1, 4))
def test_sum_rate_bounds_hold(seed, users, repetitions):
    lengths = (6, 6, repetitions)
    drop = np.random.default_rng(seed).uniform([0, 0, 0], [0.3, 0.3, 1], (users, 3))
    rate, smallest = zf_sum_rate(50.0, drop, lengths), eigenvalues(drop, lengths)[-1]
    upper = theory.eigenvalue_sum_rate_bound(50.0, 36, users, smallest, repetitions)
    lower = theory.eigenvalue_sum_rate_bound(50.0, 36, users, smallest / users, repetitions)
    cluster = theory.max_load(drop, lengths)
    assert lower <= rate <= upper
    assert upper <= theory.cluster_sum_rate_bound(50.0, 36, users, cluster, 3, repetitions, True)
    assert rate <= theory.orthogonal_sum_rate(50.0, 36, users, repetitions)


def test_orthogonal_users_reach_their_bound():
    users = [[0, 0, 0], [0.25, 0, 0], [0, 0, 0.5]]
    assert theory.orthogonal_sum_rate(2.0, 8, 3, 2) == pytest.approx(
        zf_sum_rate(2, users, (4, 2, 2))
    )


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ((0.3, 0, 0.6), (1, "sparse", 0.3, True, None)),
        ((0.7, 0, 0.3), (1, "critical", 0.3, False, None)),
        ((0.5, 0, 0.5), (1, "critical", 0.5, False, None)),
        ((0.4, 0, 0.6), (1, "critical", 0.4, True, None)),
        ((0.5, 0, 0.6), (1, "dense", -math.inf, False, None)),
        ((0.7, 0.2, 0.6), (2, "dense", -math.inf, False, None)),
        ((0.7, 0.3, 0.6), (2, "critical", 0.4, True, None)),
        ((0.7, 0.4, 0.6), (2, "sparse", 1 - 0.6 - 0.1, True, 1)),
        ((0.7, 0.8, 0.6), (2, "sparse", -0.1, True, None)),
        ((0.5, 0, 0.25, True), (3, "critical", 0.5, True, None)),
        ((0.5, 0, 0.3, True), (3, "dense", -math.inf, False, None)),
        ((0.5, 0.2, 0.3, True), (4, "sparse", 1 - 0.6 - 0.1, True, 2)),
        ((0.5, 0.2, 0.3, True, 0.15), (4, "dense", -math.inf, False, None)),
    ],
)
def test_theorems_and_corollaries(arguments, expected):
    law = theory.scaling_law(*arguments)
    found = (law.theorem, law.regime, law.exponent, law.logarithm, law.corollary)
    assert found == pytest.approx(expected)


def test_growth():
    assert theory.scaling_law(0.25, 0, 0.5).growth(16) == pytest.approx(2 * math.log(16))
    assert theory.scaling_law(0.75, 0, 0.5).growth(16) == 0


@pytest.mark.parametrize("error", [0.01, 0.3])
def test_mean_geometric_leakage(error):
    lengths, draws = (8, 4, 3), 20_000
    errors = np.random.default_rng(3).normal(size=(draws, 3)) * [error, error, 2 * error] / lengths
    leak = 1 - abs(signatures(errors, lengths).sum(axis=0)) ** 2 / math.prod(lengths)
    assert theory.geometric_leakage(errors, *lengths) == pytest.approx(leak, abs=1e-12)
    close = pytest.approx(leak.mean(), abs=4 * leak.std() / math.sqrt(draws))
    assert theory.mean_geometric_leakage(error, 2 * error, *lengths, exact=True) == close
    assert (theory.mean_geometric_leakage(error, 2 * error, *lengths) == close) == (error < 0.1)


def test_total_leakage_and_gamma_against_drawn_channels():
    rng, lengths, draws, kappa = np.random.default_rng(4), (4, 4, 3), 20_000, 100
    reported = rng.uniform(-0.2, 0.2, (6, 3)) * [1, 1, 2.5]
    error = np.array([0.004, -0.003, 0.01])
    beams, true = signatures(reported, lengths), reported[:1] + error
    slow = rng.normal(size=(draws, 1, 3, 2)) @ [1, 1j] / math.sqrt(6)
    diffuse = (signatures(true[:, :2], lengths[:2]) * slow).reshape(draws, -1)
    channel = (math.sqrt(kappa) * signatures(true, lengths).T + diffuse) / math.sqrt(1 + kappa)
    outside = np.sum(abs(channel) ** 2, axis=1) - abs(channel @ beams[:, 0].conj()) ** 2

    multipath = theory.multipath_leakage(3, theory.correlation(error[:2], lengths[:2]))
    total = theory.total_leakage(theory.geometric_leakage(error, *lengths), multipath, 20)
    assert outside.mean() == pytest.approx(total, abs=4 * outside.std() / math.sqrt(draws))

    gains = abs(channel @ np.linalg.pinv(beams).T) ** 2
    gamma = theory.leakage_metric(total, eigenvalues(reported, lengths)[-1])
    assert 0 < gains[:, 1:].sum(axis=1).mean() / gains[:, 0].mean() < gamma


def test_leakage_limits():
    assert theory.total_leakage(0.1, 0.5, [math.inf, -math.inf]).tolist() == [0.1, 0.5]
    assert theory.leakage_metric([0, 0.1, 0.1], [0, 0, 0.5]).tolist() == [0, math.inf, 0.2]


@pytest.mark.parametrize(
    ("function", "arguments", "name"),
    [
        (theory.operating_point, (16, 16, 0, 3, 4), "users"),
        (theory.operating_point, (16, 16, 4, 3, math.nan), "spatial_bins"),
        (theory.spatial_bins, (16, 16, 75, 600, 0), "hotspot_fraction"),
        (theory.max_load, ([0.1, 0.2], (16, 16)), "frequencies"),
        (theory.max_load_distribution, (8, 2.5), "bins"),
        (theory.taylor_order, (5, 4), "dimensions"),
        (theory.cluster_sum_rate_bound, (1, 16, 4, 5, 1), "cluster"),
        (theory.two_user_sum_rate, (-3, [0, 0, 0], 4), "snr"),
        (theory.scaling_law, (0.5, 0, 0.6, True), "r ="),
        (theory.scaling_law, (0.5, 0, 0.6, False, 0.4), "concentration"),
    ],
)
def test_bad_arguments_are_named(function, arguments, name):
    with pytest.raises(InputError, match=name):
        function(*arguments)


def test_the_import_is_light():
    code = "import sys, linksim.theory; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"tensorflow", "matplotlib", "xarray", "pandas", "numba", "scipy"} & set(loaded)
