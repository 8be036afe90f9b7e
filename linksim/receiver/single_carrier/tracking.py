"""Phase and amplitude tracking: estimate a drifting gain with a Kalman smoother, and remove it."""

from functools import cache

import numpy as np

from linksim.receiver.single_carrier import kalman

# A drift must raise the log likelihood by 1 to be followed: following noise costs SINR.
DRIFT_PENALTY = 2.0
TINY = np.float32(1e-20)


def remove_gain(received: np.ndarray, sent: np.ndarray, known: slice) -> np.ndarray:
    """`received` [user, symbol] at unit gain, given what was `sent` at the `known` symbols.

    A symbol's correction never uses that symbol, so it cannot pull the symbol towards `sent`.
    """
    users, count = received.shape
    power = np.abs(sent) ** 2 + TINY
    mean = (received[:, known] * sent.conj()).sum(axis=1) / power.sum(axis=1)
    # With the mean phase taken out, the real part drifts with amplitude and the imaginary with
    # phase. Each gets the bandwidth that fits it best.
    received = received * np.exp(-1j * np.angle(mean))[:, None]
    products = (received[:, known] * sent.conj()).T
    product, weight = np.zeros((2, count, 2 * users))
    product[known, :users], product[known, users:] = products.real, products.imag
    weight[known, :users] = weight[known, users:] = power.T

    rates = process_noises(count)
    deviance = kalman.deviance(
        np.ascontiguousarray(product[known]),
        np.ascontiguousarray(weight[known]),
        rates * known.step,
    )
    deviance[1:] += DRIFT_PENALTY
    parts = kalman.leave_one_out_smooth(product, weight, rates[deviance.argmin(axis=0)])
    gain = np.empty_like(received)
    gain.real, gain.imag = parts[:, :users].T, parts[:, users:].T

    # Dividing by the gain would blow up the noise in a fade; this is the MMSE weight instead.
    noise = np.mean(np.abs(received[:, known] - gain[:, known] * sent) ** 2, axis=1, keepdims=True)
    strength = np.abs(gain) ** 2
    scale = 1 / (strength + noise + TINY)
    scale /= np.mean(strength * scale, axis=1, keepdims=True) + np.float32(1e-12)
    return received * gain.conj() * scale


@cache
def process_noises(symbols: int) -> np.ndarray:
    """Process noise variances to try, from none to one that only the nearest symbols follow."""
    return np.concatenate([[0.0], np.geomspace(10 / symbols**2, 3, 9)])
