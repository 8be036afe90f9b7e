"""The integral over time of a mean whose drops are the same at every time, with its interval."""

from collections.abc import Sequence

import numpy as np

from linksim.statistics.intervals import mean_margins


def trapezoid_weights(times_s: np.ndarray) -> np.ndarray:
    """[time], for rising times."""
    halves = np.diff(times_s) / 2
    return np.append(halves, 0) + np.append(0, halves)


def integral(
    weights: np.ndarray, estimates: np.ndarray, drops: Sequence[np.ndarray] | None
) -> tuple[float, float, float]:
    """The weighted sum of `estimates` [time, (value, low, high)], and the ends of its interval.

    `drops` are the values behind each estimate, [time][drop]. A drop has the same users at every
    time, so its errors are summed over time before they are squared. Whatever an estimate's own
    interval allows beyond its drops' spread, such as for blocks that have yet to fail, is added in
    full. Without `drops`, all of it is.
    """
    values, lows, highs = estimates.T
    own = np.column_stack((values - lows, highs - values))
    margins = weights @ own
    if drops is not None:
        residuals = [(one - one.mean()) / len(one) for one in drops]
        summed = np.zeros(max(map(len, drops)))
        for weight, one in zip(weights, residuals, strict=True):
            summed[: len(one)] += weight * one
        beyond = np.maximum(own - [_margins(one, len(one)) for one in residuals], 0)
        margins = np.minimum(margins, _margins(summed, min(map(len, drops))) + weights @ beyond)
    total = float(weights @ values)
    return total, total - float(margins[0]), total + float(margins[1])


def _margins(residuals: np.ndarray, drops: int) -> tuple[float, float]:
    return mean_margins(drops, 1, np.sum(residuals**2), np.sum(residuals**3))
