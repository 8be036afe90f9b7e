"""The combiners' kernels against NumPy."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from links import normal

from linksim.receiver import moments

seeds, sizes = st.integers(0, 10_000), st.integers(1, 6)


@given(seeds, sizes)
def test_the_solver_is_numpys(seed, size):
    rng = np.random.default_rng(seed)
    root, vectors = (
        normal(rng, 5, size, size + 2).astype(complex),
        normal(rng, 5, size).astype(complex),
    )
    matrices = root @ root.conj().mT
    expected = np.linalg.solve(matrices, vectors[..., None])[..., 0]
    np.testing.assert_allclose(moments.solve_hermitian(matrices, vectors), expected, rtol=1e-7)
    assert np.isfinite(moments.solve_hermitian(np.ones_like(matrices), vectors)).all()


@given(seeds, sizes, st.integers(1, 5))
def test_matrix_statistics_are_the_sums_over_senders(seed, size, users):
    rng, variance = np.random.default_rng(seed), np.array([0.1, 2.0])
    path_gain, beams = (
        normal(rng, users, size).astype(complex),
        normal(rng, size, users, users).astype(complex),
    )
    gains, covariance = moments.matrix_statistics(path_gain, beams, variance)
    received = path_gain[:, :, None] * beams.transpose(1, 0, 2)
    np.testing.assert_allclose(gains[1], received.diagonal(axis1=0, axis2=2).T)
    total = covariance + gains[..., None] * gains[..., None, :].conj()
    expected = received @ received.conj().mT + variance[:, None, None, None] * np.eye(size)
    np.testing.assert_allclose(total, expected, atol=1e-12)


@given(seeds, sizes, st.integers(2, 9), st.floats(0.1, 1))
def test_each_block_is_fitted_to_the_others_and_then_tried(seed, size, blocks, decay):
    rng = np.random.default_rng(seed)
    branches, sent, block = (
        normal(rng, 2, size, 4 * blocks),
        normal(rng, 2, 4 * blocks),
        np.arange(4 * blocks) // 4,
    )
    sums = moments.block_moments(branches, sent, block, blocks)
    gains, covariance = moments.leave_one_out_statistics(sums, np.bincount(block), decay)
    twin = moments.leave_one_out_statistics_numpy(branches, sent, block, blocks, decay)
    np.testing.assert_allclose(gains, twin[0], atol=1e-5)
    np.testing.assert_allclose(covariance, twin[1], atol=1e-5)

    weights = normal(rng, 2, blocks, size).astype(complex)
    error = moments.scale_and_score(weights, gains, covariance, sums)
    gain = np.vecdot(weights, gains)
    rest = np.einsum("ubi,ubij,ubj->ub", weights.conj(), covariance, weights)
    np.testing.assert_allclose(abs(gain) ** 2 + rest, gain, atol=1e-9)  # Wiener's condition
    out = np.sum(weights[:, block].conj().mT * branches, axis=1)
    left = np.vecdot(sent, sent) - abs(np.vecdot(out, sent)) ** 2 / np.vecdot(out, out)
    np.testing.assert_allclose(error, left.real, rtol=1e-4)
