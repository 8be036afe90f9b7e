"""Means and a percentile over any number of drops, in fixed memory."""

import math
from dataclasses import dataclass

import numpy as np

from linksim.statistics.intervals import mean_margins, share_interval


@dataclass
class Mean:
    """A weighted mean over drops, in two passes: `add` every drop, then `revisit` every drop.

    Both take a weighted sum and its weight for each drop, [drop].
    """

    drops: int = 0
    total: float = 0.0
    weight: float = 0.0
    squares: float = 0.0
    cubes: float = 0.0
    largest: float = 0.0

    def add(self, sums: np.ndarray, weights: np.ndarray) -> None:
        self.drops += int(np.count_nonzero(weights))
        self.total += float(sums.sum())
        self.weight += float(weights.sum())

    def revisit(self, sums: np.ndarray, weights: np.ndarray) -> None:
        # Relative to the mean, so that the cube of an error rate of 1e-200 does not vanish.
        residuals = (sums - self.value * weights) / self._scale
        squares = residuals * residuals
        self.squares += float(squares.sum())
        self.cubes += float((squares * residuals).sum())
        self.largest = max(self.largest, float(residuals.max()))

    @property
    def value(self) -> float:
        return self.total / self.weight if self.weight else math.nan

    @property
    def _scale(self) -> float:
        return abs(self.value) or 1.0

    def margins(self) -> tuple[float, float]:
        """How far the 95 % interval reaches below and above the mean."""
        below, above = mean_margins(self.drops, self.weight, self.squares, self.cubes)
        return below * self._scale, above * self._scale

    def estimate(self, ceiling: float = math.inf) -> np.ndarray:
        """The mean and its interval, for what cannot be negative. Clipping follows averaging."""
        below, above = self.margins()
        value = np.maximum(self.value, 0)
        return np.clip([value, value - below, value + above], 0, ceiling)

    def rare_estimate(self) -> np.ndarray:
        """The same for a probability that a few drops can dominate."""
        if not self.value > 1e-300:
            return np.full(3, math.nan)
        interval = share_interval(
            self.drops, self.weight / self.value, self.weight, self.squares, self.largest, 0
        )
        return np.array([self.value, *interval])


class Histogram:
    """Rates, or other positive values, in bins 0.1 % wide. Those under 1e-6 count as zero."""

    _SMALLEST, _STEP, _BINS = 1e-6, 1e-3, 24_000

    def __init__(self) -> None:
        self._counts = np.zeros(self._BINS, np.int64)

    def add(self, rates: np.ndarray) -> None:
        self._counts += np.bincount(self.bins(rates), minlength=self._BINS)

    def add_zeros(self, count: int) -> None:
        self._counts[0] += count

    def bins(self, rates: np.ndarray) -> np.ndarray:
        """The bin of each rate; NaN falls in the first."""
        steps = np.log(np.fmax(rates.astype(float) / self._SMALLEST, 1)) / self._STEP
        return np.minimum(np.rint(steps), self._BINS - 1).astype(np.intp)

    def bin_at(self, share: float) -> int:
        """The first bin with at least this share of the rates in or under it."""
        cumulative = self._counts.cumsum()
        return int(np.searchsorted(cumulative, max(share * cumulative[-1], 1)))

    def quantile(self, share: float) -> float:
        if not self._counts.any():
            return math.nan
        index = self.bin_at(share)
        return self._SMALLEST * math.exp(index * self._STEP) if index else 0.0
