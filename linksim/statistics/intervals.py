"""95 % intervals whose unit of evidence is the drop, since all bits of a drop share a channel."""

import math
from typing import Any

import numpy as np
from scipy import special

UPPER_QUANTILE = 0.975  # the upper end of a two-sided 95 % interval
_NORMAL = float(special.ndtri(UPPER_QUANTILE))


def student(drops: int) -> float:
    """Student's t quantile: the standard errors to each end of an interval from these drops."""
    return float(special.stdtrit(drops - 1, UPPER_QUANTILE))


def detectable(floor: float, estimates: Any) -> Any:
    """The detection threshold of a mean of SINR estimates, at a false-alarm rate of 1 in 1000.

    Without a signal, each estimate is an exponential variable of mean `floor`, less that mean.
    """
    counts, position = np.unique(estimates, return_inverse=True)
    return (floor * (special.gammaincinv(counts, 0.999) / counts - 1))[position]


def frames_served(symbols: np.ndarray, floor: float, frames: float) -> np.ndarray:
    """The SINR estimates behind records of so many symbols, in a drop of `frames` frames.

    `floor` is 1 / (a frame's data symbols).
    """
    return np.clip(np.rint(symbols * floor), 1, frames)


def mean_margins(drops: int, weight: float, squares: float, cubes: float) -> tuple[float, float]:
    """How far the interval of a weighted mean over drops reaches below and above it.

    `squares` and `cubes` sum the powers of each drop's weighted residual. This is Student's
    interval, lengthened on the side of the longer tail by the Cornish-Fisher skewness term.
    """
    if drops < 2:
        return math.nan, math.nan
    if squares == 0:
        return 0.0, 0.0
    error = math.sqrt(squares * drops / (drops - 1)) / weight
    lean = cubes / squares / math.sqrt(squares) * (2 * _NORMAL**2 + 1) / 6
    reach = student(drops)
    return error * (reach + max(-lean, 0)), error * (reach + max(lean, 0))


def share_interval(
    drops: int, trials: float, events: float, squares: float, above: float, below: float
) -> tuple[float, float]:
    """The interval of `events / trials`, where events cluster by drop.

    Each end is a quantile of the beta distribution with the mean and variance that the run would
    have had with one more extreme drop: `above` more events than is typical for the upper end,
    `below` fewer for the lower. `squares` sums the squared residual events of the drops. With
    independent trials and `above = below = 1` it is close to the Clopper-Pearson interval.
    """
    if drops < 2:
        return 0.0, 1.0
    variance = squares * drops / (drops - 1) * (student(drops) / _NORMAL) ** 2
    low = _quantile(1 - UPPER_QUANTILE, trials, events - below, variance + below**2)
    high = _quantile(UPPER_QUANTILE, trials, events + above, variance + above**2)
    return min(low, events / trials), max(high, events / trials)


def _quantile(probability: float, trials: float, events: float, variance: float) -> float:
    share = events / trials
    if not 0 < share < 1:
        return float(share >= 1)
    if variance == 0:
        return share
    effective_trials = (1 - share) * trials * (events / variance)
    return float(
        special.betaincinv(share * effective_trials, (1 - share) * effective_trials, probability)
    )
