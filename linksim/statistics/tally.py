"""Running error counts of one point, and their intervals.

The sums are Python integers, so they do not depend on how the drops were split into batches.
"""

import math
from dataclasses import dataclass
from operator import mul

import numpy as np
from scipy import special

from linksim.scenario import Scenario
from linksim.scenario.signal import BITS_PER_SYMBOL
from linksim.statistics.intervals import share_interval

# rate: (the record field that counts its events, the one that counts its trials)
ERROR_RATES = {
    "ber": ("bit_errors", "bits"),
    "ser": ("symbol_errors", "symbols"),
    "bler": ("block_errors", "blocks"),
}
_TAIL_DROPS = 16  # worst drops from which the lower tail of the SINR is extrapolated
_TAIL_MARGIN = 1.5  # two standard errors of a tail fitted to that many drops
_CODE_GAP = 10**0.4  # a short LDPC code may fail up to 4 dB above the Shannon limit
_WATERFALL = 10**0.1  # and 1 dB takes it from working to failing
_SURVIVAL = np.logspace(0, -12, 121)


@dataclass
class ErrorCounts:
    """Counts of errors and trials, with the sums that show how the errors cluster by drop."""

    drops: int = 0
    events: int = 0
    trials: int = 0
    events_squared: int = 0
    products: int = 0
    trials_squared: int = 0
    most: int = 0
    fewest: float = math.inf

    def add(self, events: np.ndarray, trials: np.ndarray) -> None:
        """Count more drops; both arrays are [drop]."""
        hits, tries = events[trials > 0].tolist(), trials[trials > 0].tolist()
        self.drops += len(tries)
        self.events += sum(hits)
        self.trials += sum(tries)
        self.events_squared += sum(map(mul, hits, hits))
        self.products += sum(map(mul, hits, tries))
        self.trials_squared += sum(map(mul, tries, tries))
        self.most = max([self.most, *hits])
        self.fewest = min([self.fewest, *hits])

    def interval(self, unseen: float = 0.0) -> tuple[float, float]:
        """`unseen` is how many more events than the worst drop a yet worse one would bring."""
        if not self.trials:
            return math.nan, math.nan
        events, trials = self.events, self.trials
        squares = (
            self.events_squared * trials**2
            - 2 * self.products * events * trials
            + self.trials_squared * events**2
        ) / trials**2
        binomial = events * (trials - events) / trials
        typical = events / self.drops
        above = max(self.most - typical + unseen, 1 - events / trials)
        # Rare events have no long lower tail. Rare successes have, and mirror the case above.
        below = max(typical - self.fewest, unseen, 1) if 2 * events > trials else 0
        return share_interval(self.drops, trials, events, max(squares, binomial), above, below)


class Tally:
    """The bit, symbol and block errors of one point so far."""

    def __init__(self, point: Scenario) -> None:
        self.counts = {rate: ErrorCounts() for rate in ERROR_RATES}
        self._format, self._adapts = point.formats[-1], point.coding.mcs == "auto"
        self._bits_per_symbol = BITS_PER_SYMBOL[self._format.modulation]
        # [drop, rank]: the lowest SINRs met by a drop's worst user, its second worst, and so on.
        self._worst_sinr = np.empty((0, 0))

    def add(self, records: np.ndarray) -> None:
        """Count the next drops, [drop, user]."""
        if not self._bits_per_symbol:
            return
        for rate, (events, trials) in ERROR_RATES.items():
            self.counts[rate].add(records[events].sum(axis=1), records[trials].sum(axis=1))
        old, (drops, users) = self._worst_sinr, records.shape
        both = np.full((len(old) + drops, max(old.shape[1], users)), np.nan)  # NaN sorts last
        both[: len(old), : old.shape[1]] = old
        both[len(old) :, :users] = np.sort(np.clip(records["sinr"], 1e-3, 1e30), axis=1)
        self._worst_sinr = np.sort(both, axis=0)[: _TAIL_DROPS + 1].copy()

    def interval(self, rate: str) -> tuple[float, float]:
        """The 95 % interval of "ber", "ser" or "bler"; NaN if nothing was counted."""
        counts = self.counts[rate]
        if not counts.trials:
            return math.nan, math.nan
        unseen = self._rise_past_worst(rate) * counts.trials / counts.drops
        if self._format.coded_bits and rate == "ber":
            # Decoded bits go wrong a block at a time. Until some have, assume half a block.
            block = self._format.info_bits / 2 / (1 + self.counts["bler"].events)
            unseen = max(unseen, block)
        return counts.interval(unseen)

    def _rise_past_worst(self, rate: str) -> float:
        """By how much the error rate of a drop worse than any so far would exceed the worst's.

        A run can count no error and still show, by the spread of its SINRs, that errors are a few
        drops away. The lower tail is taken as a power law (Hill's estimate), with the uncertainty
        of its exponent integrated out. Each rank of user has its own tail, since fading hits one
        user and a collapsing precoder hits all.
        """
        log_sinr = np.log(self._worst_sinr[:, ~np.isnan(self._worst_sinr[-1])])
        if (
            len(log_sinr) < 2 or not log_sinr.size or self._adapts
        ):  # the MCS would fall with the SINR
            return 0.0
        spread = _TAIL_MARGIN * np.sum(log_sinr[-1] - log_sinr[:-1], axis=0)
        depth = _SURVIVAL ** (-1 / (len(log_sinr) - 1)) - 1
        rise = self._rough_rise(rate, np.exp(log_sinr[0] - depth[:, None] * spread))
        return float(np.trapezoid(rise.mean(axis=1), -_SURVIVAL))

    def _rough_rise(self, rate: str, sinr: np.ndarray) -> np.ndarray:
        """The error rate at each falling SINR, [depth, rank], less that at the first.

        Good enough to size an unseen drop; it never enters an estimate.
        """
        bits = self._bits_per_symbol
        if self._format.coded_bits and rate != "ser":
            fails = sinr < np.minimum(
                _CODE_GAP * (2**self._format.efficiency - 1), sinr[0] / _WATERFALL
            )
            counts = self.counts[rate]
            worst = counts.most * counts.drops / counts.trials
            return fails * max((1.0 if rate == "bler" else 0.25) - worst, 0)
        crossing = special.erfc(np.sqrt(sinr * min(1, 1.5 / (2**bits - 1)))) / 2
        rough = crossing if rate == "ber" else 1 - (1 - crossing) ** min(bits, 4)
        return rough - rough[0]
