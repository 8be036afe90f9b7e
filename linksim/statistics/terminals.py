"""Figures over all of a drop's candidates. One that was never served has no record, and no rate."""

import numpy as np

from linksim.statistics.averages import Histogram, Mean
from linksim.statistics.tally import ErrorCounts


class AllTerminals:
    """The starved terminals and the distribution of rates, in two passes as for a `Mean`.

    Both passes take records [drop, user]. With no `candidates`, nothing is counted.
    """

    def __init__(self, candidates: int, percentile: float) -> None:
        self._candidates, self._percentile = candidates, percentile
        self.starved, self.starved_mean = ErrorCounts(), Mean()
        self.rates, self.under_percentile = Histogram(), ErrorCounts()

    def add(self, records: np.ndarray) -> None:
        starved, everyone, rated = self._counts(records)
        self.starved.add(starved, everyone)
        self.starved_mean.add(starved, everyone)
        self.rates.add(records["rate"][rated[:, None] & (records["candidate"] >= 0)])
        self.rates.add_zeros(int(starved[rated].sum()))

    def revisit(self, records: np.ndarray) -> None:
        starved, everyone, rated = self._counts(records)
        self.starved_mean.revisit(starved, everyone)
        under = self.rates.bins(records["rate"]) <= self.rates.bin_at(self._percentile)
        served_under = (under & (records["candidate"] >= 0)).sum(axis=1)
        self.under_percentile.add(starved + served_under, everyone * rated)

    def _counts(self, records: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """[drop] each: the starved, the candidates, and whether rates were measured."""
        served = records["candidate"] >= 0
        everyone = np.full(len(records), self._candidates)
        rated = ~(served & np.isnan(records["rate"])).any(axis=1) & (everyone > 0)
        return np.maximum(everyone - served.sum(axis=1), 0), everyone, rated
