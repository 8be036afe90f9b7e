"""The stopping rule, which decides when a point has run enough drops.

The rule sees the drops in order, so batch sizes, workers and restarts never change the count.
"""

import math

import numpy as np

from linksim.scenario import Scenario
from linksim.statistics.tally import ERROR_RATES, Tally


class Stopper:
    """Takes the drops of one point in order until a rule or the cap ends it."""

    def __init__(self, point: Scenario) -> None:
        self.drops = 0
        self.stopped_by: str | None = None
        self.cap = point.run.drops
        self.has_rule = bool(point.run.min_errors or point.run.precision)
        self._run = point.run
        self._rate = "bler" if point.coding.is_on else "ber"
        self._tally = Tally(point)
        self._counts = self._tally.counts[self._rate]
        self._next_check = point.run.min_drops
        self._reach = math.inf

    def take(self, records: np.ndarray) -> int:
        """Take the next drops, [drop, user], and say how many of them belong to the point."""
        first = self.drops
        while not self.stopped_by and len(rest := records[self.drops - first :]):
            step = self._drops_to_decision(rest[: self.cap - self.drops])
            if self.has_rule:
                self._tally.add(rest[:step])
            self.drops += step
            self.stopped_by = self._decide()
        return self.drops - first

    def expected_drops(self) -> int:
        """A guess at the final count, for the progress bar only."""
        if self.stopped_by:
            return self.drops
        growth = math.inf
        if self._run.min_errors and self._counts.events:
            growth = self._run.min_errors / self._counts.events
        if self._run.precision:
            growth = min(growth, (self._reach / self._run.precision) ** 2)
        guess = max(max(self.drops, 1) * growth, self._run.min_drops, self.drops + 1)
        return math.ceil(min(guess, self.cap))

    def _drops_to_decision(self, records: np.ndarray) -> int:
        step = len(records)
        if self._run.precision:
            step = min(step, self._next_check - self.drops)
        if self._run.min_errors:
            errors = records[ERROR_RATES[self._rate][0]][:step].sum(axis=1).cumsum()
            enough = int(np.searchsorted(errors, self._run.min_errors - self._counts.events)) + 1
            step = min(step, max(enough, self._run.min_drops - self.drops))
        return step

    def _decide(self) -> str | None:
        run, counts = self._run, self._counts
        if run.min_errors and self.drops >= run.min_drops and counts.events >= run.min_errors:
            return "min_errors"
        if run.precision and self.drops == self._next_check:
            self._next_check += max(1, self.drops // 32)  # an interval costs more than a drop
            if counts.events:
                low, high = self._tally.interval(self._rate)
                estimate = counts.events / counts.trials
                self._reach = max(high / estimate - 1, 1 - low / estimate)
                if self._reach <= run.precision:
                    return "precision"
        return "drops" if self.drops == self.cap else None
