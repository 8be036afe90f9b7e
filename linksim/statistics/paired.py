"""The difference of two schemes that met the same drops, with its 95 % interval.

Both functions give the two values, the first less the second, and the ends of its interval.
"""

import math
from collections.abc import Sequence

import numpy as np

from linksim.statistics.intervals import mean_margins, student


def mean_difference(a: np.ndarray, b: np.ndarray) -> tuple[float, ...]:
    """For means of the same drops, [drop] each: the interval of the mean of their differences."""
    if not (drops := len(a)):
        return (math.nan,) * 5
    difference = float(np.mean(a - b))
    residuals = a - b - difference
    below, above = mean_margins(drops, drops, np.sum(residuals**2), np.sum(residuals**3))
    return float(a.mean()), float(b.mean()), difference, difference - below, difference + above


def joined_difference(
    estimates: Sequence[tuple[float, float, float]], terms: Sequence[np.ndarray]
) -> tuple[float, ...]:
    """The difference of two rates that depend on rare errors.

    The spread of the per-drop differences would give too narrow an interval. Each scheme's own
    (value, low, high) allows for drops not yet seen, so their margins are combined as correlated
    errors, with the correlation of the shared drops. `terms` are each scheme's events and, if drops
    differ in them, trials: [1 or 2, drop].
    """
    (a, a_low, a_high), (b, b_low, b_high) = estimates
    residuals = [_residuals(sums) for sums in terms]
    shared = min(map(len, residuals))
    scale = math.prod(float(np.linalg.norm(one)) for one in residuals)
    correlation = residuals[0][:shared] @ residuals[1][:shared] / scale if scale > 0 else 0.0
    # Only the part of a margin that the drops' own spread explains is known to be shared.
    seen = [
        _seen_margin(one, sums, value)
        for one, sums, value in zip(residuals, terms, (a, b), strict=True)
    ]

    def margin(of_a: float, of_b: float) -> float:
        together = 2 * correlation * min(of_a, seen[0]) * min(of_b, seen[1])
        return float(np.sqrt(np.maximum(of_a**2 + of_b**2 - together, 0)))

    below, above = margin(a - a_low, b_high - b), margin(a_high - a, b - b_low)
    return a, b, a - b, a - b - below, a - b + above


def _residuals(sums: np.ndarray) -> np.ndarray:
    """[drop]: each drop's events, less those that its trials bring on average."""
    events, trials = sums if len(sums) == 2 else (sums[0], np.ones(sums.shape[1]))
    return events - trials * (events.sum() / max(trials.sum(), 1))


def _seen_margin(residuals: np.ndarray, sums: np.ndarray, value: float) -> float:
    """Student's margin of `value`, which is in proportion to the events."""
    if (drops := len(residuals)) < 2 or not (events := sums[0].sum()) > 0:
        return 0.0
    return value * student(drops) * math.sqrt(residuals @ residuals * drops / (drops - 1)) / events
