"""Each terminal's record over a whole drop, from its records in the intervals that served it."""

import numpy as np

from linksim.records import USER_DTYPE, blank_records

_COUNTS = ("symbols", "symbol_errors", "bits", "bit_errors", "blocks", "block_errors")
_OVER_THE_DROP = ("time_share", "rate", "rate_analytic", "rate_ideal", "goodput")
"""Averaged over the whole drop. The other figures are averaged over the time of service."""
_WHILE_SERVED = tuple(
    name
    for name in USER_DTYPE.names or ()
    if USER_DTYPE[name].kind == "f" and name not in _OVER_THE_DROP
)


class Totals:
    """Sums [snr, candidate] over the intervals so far."""

    def __init__(self, snrs: int, candidates: int) -> None:
        names = (*_COUNTS, *_OVER_THE_DROP, *_WHILE_SERVED, "singular", "mcs", "coded", "served")
        self._sums = {name: np.zeros((snrs, candidates)) for name in names}

    def add(self, rows: np.ndarray) -> None:
        """Take the finished records [snr, user] of any number of intervals, side by side."""
        values = {name: rows[name] for name in self._sums if name in (USER_DTYPE.names or ())}
        values |= {"evm": rows["evm"] ** 2, "mcs": np.maximum(rows["mcs"], 0)}
        values |= {"coded": rows["mcs"] >= 0, "served": np.ones(rows.shape)}
        for name, sums in self._sums.items():
            for total, one in zip(sums, values[name], strict=True):
                total += np.bincount(rows["candidate"][0], one, len(total))

    def records(self, intervals: int) -> np.ndarray:
        """[snr, user] for the terminals that were ever served, in their order as candidates."""
        served = np.flatnonzero(self._sums["served"][0])
        sums = {name: total[:, served] for name, total in self._sums.items()}
        rows = blank_records(*sums["served"].shape)
        for name in _COUNTS:
            rows[name] = sums[name]
        for name in _OVER_THE_DROP:
            rows[name] = sums[name] / intervals
        for name in _WHILE_SERVED:
            rows[name] = sums[name] / sums["served"]
        rows["evm"], rows["singular"] = np.sqrt(rows["evm"]), sums["singular"] > 0
        mean_mcs = np.rint(sums["mcs"] / np.maximum(sums["coded"], 1))
        rows["mcs"], rows["candidate"] = np.where(sums["coded"], mean_mcs, -1), served
        return rows
