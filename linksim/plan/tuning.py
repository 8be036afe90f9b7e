"""Choose the settings left at "auto", by the predicted sum rate on drops that are not reported."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from channels.errors import InputError
from linksim.extensions import Extensions
from linksim.link import prediction
from linksim.link.drop import draw_groups
from linksim.link.frame import Frame
from linksim.link.model import Link, SnrPoint
from linksim.link.payload import Payload
from linksim.plan.build import MAX_AUTO_REPETITIONS, build_link, build_source
from linksim.scenario import Scenario
from linksim.schemes.schedulers.builtin import SCHEDULERS, first, icibs, joint_slots, saug

SERVED, REPETITIONS, ALPHA = "users.served", "stab.repetitions", "selection.alpha"
_REPETITIONS = (1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 20, 24, 28, MAX_AUTO_REPETITIONS)
_ALPHAS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98, 0.99, 1.0)
_FAR_LOADS = (16, 32, 64, 128)
_PATIENCE = 3
"""A search along one key ends after this many values in a row that are worse than its best."""

Settings = dict[str, Any]
Best = list[tuple[float, Settings]]
"""For each SNR point: the best predicted sum rate found, and the settings that gave it."""


def tune(
    point: Scenario, link: Link, snrs: list[SnrPoint], extensions: Extensions
) -> list[Settings]:
    """For each SNR point, a value for every "auto" key of `point`, whose untuned link is `link`."""
    auto = [key for key in (SERVED, REPETITIONS, ALPHA) if point.get(key) == "auto"]
    if not auto:
        return [{} for _ in snrs]
    if link.satellites.unpredicted:
        point = point.replace({"satellites.timing_error_ns": 0})
    scheme, candidates, source = link.scheme, link.candidates, build_source(point, extensions)
    repeats = REPETITIONS in auto and (scheme.precoder.space_time or scheme.is_slotted)
    filters = ALPHA in auto and scheme.scheduler not in (
        first,
        icibs,
        saug,
        SCHEDULERS["rr"],
        SCHEDULERS["pf"],
    )
    refusals: list[InputError] = []

    def score(settings: Settings) -> Best:
        try:
            trial = build_link(point.replace(settings), source, scheme.name, extensions)
        except InputError as refusal:
            refusals.append(refusal)
            return [(-np.inf, settings)] * len(snrs)
        return [(rate, settings) for rate in _sum_rates(trial, snrs, point.tuning.drops)]

    def best_selection(repetitions: int) -> Best:
        base = {key: {SERVED: 1, REPETITIONS: repetitions, ALPHA: 1.0}[key] for key in auto}
        if SERVED not in auto:
            alphas = _ALPHAS if filters else (1.0,)
            return _climb(lambda a: score(base | ({ALPHA: a} if filters else {})), alphas)
        # With fewer users than slots, more users only means weaker ones, and the climb would end.
        slot_count = repetitions if repeats else link.request.slots
        # But cells that are scheduled together can then keep out of each other's slots.
        together = link.neighbours and scheme.scheduler is joint_slots
        loads = _loads(slot_count if scheme.is_slotted and not together else 1, candidates)
        # SAUG's rate creeps up in a sawtooth as groups are added, so no dip shows its peak.
        patience = candidates if scheme.scheduler is saug else _PATIENCE
        by_load = _climb(lambda served: score(base | {SERVED: served}), loads, patience)
        if link.satellites.count > 1 and scheme.precoder.space_time:
            # Streams that come out of step give the rate further peaks, at higher loads.
            for served in (load for load in _FAR_LOADS if load <= candidates):
                by_load = _better(by_load, score(base | {SERVED: served}))
        if not filters:
            return by_load
        # The filter sets the load itself, so the two are searched apart.
        snapshots = repetitions if repeats else link.snapshots
        most = min(candidates, link.elements * snapshots)
        by_alpha = _climb(lambda alpha: score(base | {SERVED: most, ALPHA: alpha}), _ALPHAS[:-1])
        return _better(by_load, by_alpha)

    best = _climb(best_selection, _REPETITIONS if repeats else (1,))
    if any(rate == -np.inf for rate, _ in best):
        raise refusals[-1]
    return [settings for _, settings in best]


def recall(point: Scenario, facts: Mapping[str, Any]) -> Settings:
    """What `tune` chose, from the facts of the tuned point; nothing if there are none."""
    if not facts.keys() >= {"served", "slots", "alpha"}:
        return {}
    chosen = {
        SERVED: max(int(facts["served"]), 1),
        REPETITIONS: int(facts["slots"]),
        ALPHA: facts["alpha"],
    }
    return {key: value for key, value in chosen.items() if point.get(key) == "auto"}


def _better(one: Best, other: Best) -> Best:
    return [max(pair, key=lambda found: found[0]) for pair in zip(one, other, strict=True)]


def _climb(search: Callable[[Any], Best], values: Iterable[Any], patience: int = _PATIENCE) -> Best:
    """Try `values` in turn. Each SNR point runs out of patience by itself, as it would alone."""
    values = iter(values)
    best = search(next(values))
    worse = [0] * len(best)
    for value in values:
        for snr, found in enumerate(search(value)):
            if worse[snr] < patience and found[0] != best[snr][0]:
                # A precoder that leaves its surplus users out ties, and rounding must not choose.
                tied = math.isclose(found[0], best[snr][0], rel_tol=1e-12)
                better = found[0] > best[snr][0] and not tied
                worse[snr] = 0 if better else worse[snr] + 1
                best[snr] = found if better else best[snr]
        if min(worse) >= patience:
            break
    return best


def _loads(served: int, candidates: int) -> Iterator[int]:
    """From `served` on: every number to 16, then steps of an eighth to a sixteenth."""
    while served < candidates:
        yield served
        served += max(1, 1 << served.bit_length() >> 4)
    yield candidates


def _sum_rates(link: Link, snrs: list[SnrPoint], drops: int) -> np.ndarray:
    """[snr]: the mean predicted sum rate over the tuning drops, which are numbered −1, −2, …"""
    total = np.zeros(len(snrs))
    for drop in range(1, drops + 1):
        for group in draw_groups(link, snrs, -drop):
            rates = prediction.predicted_rate(Frame(Payload(link, group), 0))
            total += group.time_share * rates.sum(axis=1)
    return total / drops
