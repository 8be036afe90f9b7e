"""The summary row of one point, computed from its records."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from linksim.scenario import Scenario
from linksim.statistics.averages import Histogram, Mean
from linksim.statistics.intervals import UPPER_QUANTILE, detectable, frames_served
from linksim.statistics.tally import ERROR_RATES, ErrorCounts, Tally
from linksim.statistics.terminals import AllTerminals

_POWERS = ("signal_power", "interference_power", "neighbour_power", "noise_power")
_EDGE = 0.05  # the percentile of user rates that is reported
_WIDE_SPREAD = 0.5  # of the drops' squared EVM, over its mean


@np.errstate(invalid="ignore", divide="ignore", over="ignore")
def summarise(
    chunks: Callable[[], Iterable[np.ndarray]],
    point: Scenario,
    sinr_floor: float,
    frames: int = 1,
    symbol_rate_mhz: float = math.nan,
    reuse_factor: float = math.nan,
    candidates: int = 0,
) -> dict[str, Any]:
    """The summary variables of a point; `chunks()` yields its records, [drop, user], in order.

    `sinr_floor` is the standard deviation of a one-frame SINR estimate without a signal, and
    `frames` the number of frames in a drop. `symbol_rate_mhz` turns goodput into throughput, and
    `reuse_factor` a cell's rate into that per hertz of the whole system. Without the number of
    `candidates`, the figures over all terminals are NaN.
    """
    means: dict[str, Mean] = defaultdict(Mean)
    tally, rates, evms = Tally(point), Histogram(), Histogram()
    outage, singular, under_edge, under_median = (
        ErrorCounts(),
        ErrorCounts(),
        ErrorCounts(),
        ErrorCounts(),
    )
    users, terminals = 0, AllTerminals(candidates, _EDGE)
    for records in chunks():
        users += int(np.count_nonzero(records["candidate"] >= 0))
        measured = _measured(records)
        for name, terms in _terms(records, point, sinr_floor, frames, candidates).items():
            means[name].add(*terms)
        tally.add(records)
        terminals.add(records)
        rates.add(records["rate"][measured])
        evms.add(records["evm"][measured])
        in_outage = measured & (records["sinr"] < 10 ** (point.run.outage_sinr_db / 10))
        outage.add(in_outage.sum(axis=1), measured.sum(axis=1))
        singular.add(records["singular"].any(axis=1).astype(int), np.ones(len(records), int))
    edge_bin, median_bin = rates.bin_at(_EDGE), evms.bin_at(0.5)
    for records in chunks():
        measured = _measured(records)
        for name, terms in _terms(records, point, sinr_floor, frames, candidates).items():
            means[name].revisit(*terms)
        terminals.revisit(records)
        under = measured & (rates.bins(records["rate"]) <= edge_bin)
        under_edge.add(under.sum(axis=1), measured.sum(axis=1))
        under = measured & (evms.bins(records["evm"]) <= median_bin)
        under_median.add(under.sum(axis=1), measured.sum(axis=1))

    row: dict[str, Any] = {"drops": singular.drops, "users_served": users / singular.drops}
    for name in ("sum_rate_analytic", "sum_rate_ideal", "sum_capacity", "ber_analytic"):
        row[name] = means[name].value
    row["mcs_mean"] = means["mcs"].value
    for name in ("sinr_analytic", "sinr_ideal"):
        row[f"{name}_db"] = float(_decibels(means[name].value))
    estimates = {
        **{name: means[name].estimate() for name in ("sum_rate", "user_rate_mean", *_POWERS)},
        "sinr_db": _sinr_db(means["sinr"], sinr_floor, 1 / np.float64(means["per_frame"].value)),
        "evm": _rms_evm(means["evm"]),
        "evm_median": _median(evms, under_median),
        "jain_fairness": means["jain_fairness"].estimate(ceiling=1),
        "ber_semi_analytic": means["ber_semi_analytic"].rare_estimate(),
        "outage": _share(outage),
        "singular_share": _share(singular),
        "user_rate_p5": _edge_rate(rates, under_edge),
        "starved_share": _starved_share(terminals),
        "terminal_jain": means["terminal_jain"].estimate(ceiling=1),
        "terminal_rate_p5": _edge_rate(terminals.rates, terminals.under_percentile),
    }
    for rate, (events, trials) in ERROR_RATES.items():
        counts = tally.counts[rate]
        row[events], row[trials] = counts.events, counts.trials
        seen = counts.events / counts.trials if counts.events else math.nan
        estimates[rate] = np.array([seen, *tally.interval(rate)])
    estimates["goodput"] = _goodput(means, estimates["bler"])
    estimates["throughput_mbps"] = estimates["goodput"] * symbol_rate_mhz
    estimates["system_sum_rate"] = estimates["sum_rate"] / reuse_factor
    for name, values in estimates.items():
        row[name], row[f"{name}_low"], row[f"{name}_high"] = map(float, values)
    return row


def drop_sums(records: np.ndarray, field: str) -> np.ndarray:
    """[drop]: the sum of a field over each drop's served users."""
    return np.where(records["candidate"] >= 0, records[field], 0).sum(axis=1, dtype=float)


def _measured(records: np.ndarray) -> np.ndarray:
    """[drop, user]: who is served and has a measured SINR. A receiver of LLRs leaves none."""
    return (records["candidate"] >= 0) & ~np.isnan(records["sinr"])


def _terms(
    records: np.ndarray, point: Scenario, floor: float, frames: int, candidates: int
) -> dict[str, tuple[Any, Any]]:
    """For each mean, every drop's weighted sum and its weight."""
    served = records["candidate"] >= 0
    users = served.sum(axis=1)

    def over_users(values: np.ndarray, weights: np.ndarray = served) -> tuple[Any, Any]:
        if (missing := np.isnan(values)).all():
            return np.zeros(len(values)), np.zeros(len(values))
        weights = np.where(missing, 0.0, weights)
        return np.where(weights > 0, values * weights, 0).sum(axis=1), weights.sum(axis=1)

    terms = {
        name: over_users(records[name])
        for name in ("sinr", "sinr_analytic", "sinr_ideal", *_POWERS)
    }
    for name in ("rate", "rate_analytic", "rate_ideal"):
        terms[f"sum_{name}"] = drop_sums(records, name), np.ones(len(records))
    terms["sum_capacity"] = drop_sums(records, "capacity_share"), np.ones(len(records))
    for name in ("ber_analytic", "ber_semi_analytic"):
        terms[name] = over_users(records[name], records["symbols"])
    terms["goodput"] = drop_sums(records, "goodput"), np.ones(len(records))
    efficiency = np.array([one.efficiency for one in point.formats])
    if point.coding.mcs == "auto":
        efficiency = np.where(records["mcs"] < 0, 0, efficiency[records["mcs"]])
    offered = np.where(served, records["time_share"] * efficiency, 0)
    if point.coding.mcs == "auto":
        # A record holds only the mean of an MCS that changes, which can understate what was sent.
        good = records["blocks"] - records["block_errors"]
        offered = np.fmax(offered, records["goodput"] * (records["blocks"] / np.maximum(good, 1)))
    terms["offered"] = offered.sum(axis=1), np.ones(len(records))
    terms["mcs"] = over_users(records["mcs"].astype(float), records["mcs"] >= 0)
    terms["user_rate_mean"] = terms["sum_rate"][0], users
    terms["evm"] = over_users(records["evm"].astype(float) ** 2)
    # Terminals can be served in different numbers of frames. A mean of their SINRs is as noisy as
    # if each had the harmonic mean of those numbers.
    per_frame = 1 / frames_served(records["symbols"], floor, frames)
    terms["per_frame"] = over_users(per_frame)
    estimates = users**2 / terms["per_frame"][0]
    # Where nobody gets a measurable signal, the index would only describe estimation noise.
    rates = np.fmax(records["rate"].astype(float), 0)
    index = rates.sum(axis=1) ** 2 / (users * (rates**2).sum(axis=1))
    alive = (terms["sinr"][0] / users > detectable(floor, estimates)) & np.isfinite(index)
    terms["jain_fairness"] = np.where(alive, index, 0), alive
    known = alive & (candidates > 0)
    terms["terminal_jain"] = np.where(known, index * users / candidates, 0), known
    return terms


def _sinr_db(sinr: Mean, floor: float, frames: float) -> np.ndarray:
    if not sinr.weight:
        return np.full(3, np.nan)
    value, low, high = sinr.estimate()
    limit = detectable(floor, sinr.weight * frames)
    if value > limit:
        return _decibels(np.array([value, low, high]))
    return _decibels(np.array([0, 0, np.fmax(high, value + limit)]))


def _goodput(means: dict[str, Mean], bler: np.ndarray) -> np.ndarray:
    """The goodput and its interval.

    While no block has failed, all drops have the same goodput, so the uncertainty comes from the
    interval of the BLER.
    """
    value, low, high = means["goodput"].estimate()
    peak, _, most_offered = means["offered"].estimate()
    at_best, at_worst = value + peak * (np.nan_to_num(bler[0]) - bler[1:])
    high = np.clip(np.fmax(high, at_best), value, np.nanmax([most_offered, peak, value]))
    return np.array([value, np.maximum(np.fmin(low, at_worst), 0), high])


def _rms_evm(squares: Mean) -> np.ndarray:
    """The RMS EVM and its interval.

    EVM² goes as 1 / SINR. Where drops differ widely, the rarest drop dominates the mean, and the
    interval has no upper end.
    """
    value, low, high = np.sqrt(squares.estimate())
    spread = math.sqrt(squares.squares * squares.drops) / squares.weight if squares.weight else 0
    return np.array([value, low, math.inf if spread > _WIDE_SPREAD else high])


def _median(values: Histogram, under: ErrorCounts) -> np.ndarray:
    """Woodruff's interval, as for `_edge_rate`, and never narrower than a bin."""
    if under.drops < 2:
        return np.array([values.quantile(0.5), np.nan, np.nan])
    share, low, high = _share(under)
    lowest, highest = 0.5 - (high - share), 0.5 + (share - low)
    ends = values.quantile(lowest) * 0.999, values.quantile(min(highest, 1)) * 1.001
    return np.array([values.quantile(0.5), *ends])


def _decibels(linear: Any) -> np.ndarray:
    return np.where(linear > 0, 10 * np.log10(linear), np.nan)


def _share(counts: ErrorCounts) -> np.ndarray:
    """A share of users. A drop's users fail together, so allow for a whole unseen drop."""
    if not counts.trials:
        return np.full(3, np.nan)
    share = counts.events / counts.trials
    rare = min(counts.events, counts.trials - counts.events)
    users = counts.trials / counts.drops
    return np.array([share, *counts.interval(users / (1 + rare / users) if users > 1 else 0)])


def _starved_share(terminals: AllTerminals) -> np.ndarray:
    """A plain mean if every drop starves somebody. Otherwise it may be a rare event, as outage."""
    if terminals.starved.trials and terminals.starved.fewest:
        return terminals.starved_mean.estimate(ceiling=1)
    return _share(terminals.starved)


def _edge_rate(rates: Histogram, under: ErrorCounts) -> np.ndarray:
    """Woodruff's interval: that of the share under the percentile, mapped back to rates."""
    if under.drops < 2:
        return np.array([rates.quantile(_EDGE), np.nan, np.nan])
    share, low, high = _share(under)
    # The long side of a small share's interval is above it, which is towards lower rates.
    lowest, highest = _EDGE * share / high, _EDGE * share / max(low, 1e-9)
    # A short run can miss every one of the drops that make up the lowest 5 %.
    seen = lowest * under.trials >= 1 and (1 - _EDGE) ** under.drops < 1 - UPPER_QUANTILE
    lowest_rate = rates.quantile(lowest) if seen else 0.0
    return np.array([rates.quantile(_EDGE), lowest_rate, rates.quantile(min(highest, 1))])
