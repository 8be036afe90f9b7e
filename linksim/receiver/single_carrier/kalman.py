"""Kalman filter and smoother for a real gain that takes a random walk, with NumPy twins.

Arrays are [symbol, row], so that the inner loops run over independent rows. An observation is
`product` = `weight` × gain + noise of variance `weight`; a weight of 0 observes nothing.
`process_noise` is the variance of the gain's step from one symbol to the next, on the same scale.
"""

import numpy as np

from channels.kernels.jit import kernel

PRIOR_VARIANCE = 1e8  # the gain's variance before the first observation


@kernel
def deviance(product: np.ndarray, weight: np.ndarray, process_noise: np.ndarray) -> np.ndarray:
    """[process noise, row]: −2 log likelihood, up to a constant, at the best noise variance.

    Every weight must be positive.
    """
    count, rows = product.shape
    out = np.zeros((len(process_noise), rows))
    inverse_weight = 1 / weight
    for w in range(len(process_noise)):
        mean, variance = product[0] * inverse_weight[0], inverse_weight[0].copy()
        squares, determinant = np.full(rows, 1e-30), np.ones(rows)
        step = process_noise[w]
        for n in range(1, count):
            for r in range(rows):
                predicted = variance[r] + step
                spread = 1 + weight[n, r] * predicted
                share = 1 / spread
                innovation = product[n, r] - weight[n, r] * mean[r]
                variance[r] = predicted * share
                mean[r] += predicted * share * innovation
                squares[r] += innovation * innovation * share * inverse_weight[n, r]
                determinant[r] *= spread
            if n % 32 == 0:  # before the product can overflow
                out[w] += np.log(determinant)
                determinant[:] = 1
        out[w] += np.log(determinant) + (count - 1) * np.log(squares)
    return out


def deviance_numpy(
    product: np.ndarray, weight: np.ndarray, process_noise: np.ndarray
) -> np.ndarray:
    """The same from the covariance of the observations' differences."""
    count, rows = product.shape
    difference = np.diff(np.eye(count), axis=0)
    out = np.empty((len(process_noise), rows))
    for w, r in np.ndindex(out.shape):
        steps = difference @ (product[:, r] / weight[:, r])
        covariance = difference / weight[:, r] @ difference.T + process_noise[w] * np.eye(count - 1)
        squares = steps @ np.linalg.solve(covariance, steps) + 1e-30
        volume = np.linalg.slogdet(covariance)[1] + np.log(weight[1:, r]).sum()
        out[w, r] = volume + (count - 1) * np.log(squares)
    return out


@kernel
def leave_one_out_smooth(
    product: np.ndarray, weight: np.ndarray, process_noise: np.ndarray
) -> np.ndarray:
    """[symbol, row]: the two-filter smoother's gain at each symbol, without its own observation.

    `process_noise` is [row].
    """
    count, rows = product.shape
    out, forward_variance = np.empty((count, rows)), np.empty((count, rows))
    mean, variance = np.zeros(rows), np.full(rows, PRIOR_VARIANCE)
    for n in range(count):
        for r in range(rows):
            out[n, r], forward_variance[n, r] = mean[r], variance[r]
        _observe(mean, variance, product[n], weight[n], process_noise)
    mean[:], variance[:] = 0, PRIOR_VARIANCE
    for n in range(count - 1, -1, -1):
        for r in range(rows):
            share = forward_variance[n, r] / (forward_variance[n, r] + variance[r])
            out[n, r] += share * (mean[r] - out[n, r])
        _observe(mean, variance, product[n], weight[n], process_noise)
    return out


@kernel
def _observe(
    mean: np.ndarray,
    variance: np.ndarray,
    product: np.ndarray,
    weight: np.ndarray,
    process_noise: np.ndarray,
) -> None:
    for r in range(len(mean)):
        updated = variance[r] / (1 + weight[r] * variance[r])
        mean[r] += updated * (product[r] - weight[r] * mean[r])
        variance[r] = updated + process_noise[r]


def leave_one_out_smooth_numpy(
    product: np.ndarray, weight: np.ndarray, process_noise: np.ndarray
) -> np.ndarray:
    """The same by penalised least squares, once for each symbol left out. `process_noise` > 0."""
    count = len(product)
    difference = np.diff(np.eye(count), axis=0)
    out = np.empty(product.shape)
    for n, r in np.ndindex(out.shape):
        others = np.arange(count) != n
        normal = np.diag(weight[:, r] * others) + difference.T @ difference / process_noise[r]
        out[n, r] = np.linalg.solve(normal, product[:, r] * others)[n]
    return out
