"""How often the 95 % intervals hold the truth, over repeated runs.

    python benchmarks/interval_coverage.py synthetic
    python benchmarks/interval_coverage.py link [--folder results/coverage]

Synthetic drops have a true error rate known by quadrature. For the real link, one long study is
the population, and each run draws its drops from it with replacement. Prints Markdown tables.
"""

import argparse
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import special, stats

from linksim.api import run
from linksim.records import USER_FIELDS, blank_records
from linksim.scenario import Scenario
from linksim.statistics.intervals import share_interval, student
from linksim.statistics.stopping import Stopper
from linksim.statistics.summary import summarise
from linksim.statistics.tally import Tally

RNG = np.random.default_rng(0)
SYMBOLS, USERS, BLOCKS, INFO_BITS = 312, 4, 2, 512
CODED = Scenario(coding={"code": "ldpc"})
RULES = {
    "10 drops": {"run.drops": 10},
    "100 drops": {"run.drops": 100},
    "1000 drops": {"run.drops": 1000},
    "100 errors": {"run.drops": 2000, "run.min_errors": 100},
    "precision 0.3": {"run.drops": 2000, "run.precision": 0.3},
}
MEANS = ("sum_rate", "sinr_db", "evm", "evm_median", "outage", "jain_fairness", "user_rate_p5")


@dataclass
class Population:
    name: str
    point: Scenario
    ber: float
    draw: Callable[[int], np.ndarray]
    records: np.ndarray | None = None


def synthetic(name: str, law: stats.rv_continuous, coded: bool = False) -> Population:
    """All users of a drop share one SINR from `law`. A failed block has 1 to 120 wrong bits."""

    def failure(sinr: np.ndarray) -> np.ndarray:
        if coded:
            return special.ndtr((1.2 - 10 * np.log10(sinr)) / 0.3)
        return special.erfc(np.sqrt(sinr / 2)) / 2

    def draw(drops: int) -> np.ndarray:
        records = blank_records(drops, USERS)
        sinr = np.repeat(law.rvs((drops, 1), random_state=RNG), USERS, axis=1)
        records["sinr"] = RNG.noncentral_chisquare(2, 2 * SYMBOLS * sinr) / RNG.chisquare(
            2 * SYMBOLS, sinr.shape
        )
        if coded:
            failed = RNG.random((BLOCKS, *sinr.shape)) < failure(sinr)
            records["blocks"], records["block_errors"] = BLOCKS, failed.sum(axis=0)
            records["bits"] = BLOCKS * INFO_BITS
            records["bit_errors"] = (failed * RNG.integers(1, 121, failed.shape)).sum(axis=0)
        else:
            records["bits"] = 2 * SYMBOLS
            records["bit_errors"] = RNG.binomial(2 * SYMBOLS, failure(sinr))
        return records

    shares = np.logspace(-14, 0, 200_001)[:-1]
    ber = np.trapezoid(failure(law.ppf(shares)), shares) * (60.5 / INFO_BITS if coded else 1)
    return Population(name, CODED if coded else Scenario(), ber, draw)


def synthetic_populations() -> Iterator[Population]:
    yield synthetic("Steady SINR", stats.uniform(18, 1e-9))
    yield synthetic("Rayleigh, 20 dB", stats.expon(scale=100))
    yield synthetic("Rayleigh, 40 dB", stats.expon(scale=1e4))
    yield synthetic("Log-normal", stats.lognorm(1, scale=100))
    yield synthetic("Coded, steady", stats.uniform(1.6, 1e-9), coded=True)
    yield synthetic("Coded, Rayleigh", stats.expon(scale=100), coded=True)


def link_populations(folder: Path) -> Iterator[Population]:
    studies = {"stab": [44, 60, 72], "stab+sds": [40, 44]}
    for scheme, powers in studies.items():
        settings = {"drops": 20_000, "engine": "beam"}
        scenario = Scenario(schemes=[scheme], run=settings, sweep={"link.tx_power_dbm": powers})
        results = run(scenario, folder / scheme, threads=1)
        for index, point in scenario.points():
            records = blank_records(results.sizes["drop"], results.sizes["user"])
            for field in USER_FIELDS:
                records[field] = results[f"user_{field}"][0, *index]
            yield Population(
                f"`{scheme}`, {point.link.tx_power_dbm:g} dBm",
                point,
                results["ber"][0, *index].item(),
                lambda drops, pool=records: pool.take(RNG.integers(len(pool), size=drops), axis=0),
                records,
            )


def one_run(population: Population, point: Scenario) -> np.ndarray:
    stopper, parts = Stopper(point), []
    while not stopper.stopped_by:
        records = population.draw(min(point.run.drops, 200))
        parts.append(records[: stopper.take(records)])
    return np.concatenate(parts)


def ber_intervals(records: np.ndarray, point: Scenario) -> list[tuple[float, float]]:
    """Binomial, Korn-Graubard, the largest cluster once more (after Fay and Feuer), and ours."""

    def clopper_pearson(events: float, trials: float) -> tuple[float, float]:
        low = special.betaincinv(events, trials - events + 1, 0.025) if events else 0.0
        return low, special.betaincinv(events + 1, trials - events, 0.975)

    errors, bits = records["bit_errors"].sum(axis=1), records["bits"].sum()
    drops, total = len(errors), errors.sum()
    binomial = total * (1 - total / bits)
    squares = max(errors.var() * drops, binomial)
    effective = bits * (binomial / squares if total else 1) * (1.96 / student(drops)) ** 2
    tally = Tally(point)
    tally.add(records)
    return [
        clopper_pearson(total, bits),
        clopper_pearson(total / bits * effective, effective),
        share_interval(drops, bits, total, squares, max(errors.max() - errors.mean(), 1), 0),
        tally.interval("ber"),
    ]


def print_ber_table(populations: list[Population], runs: int) -> None:
    print("| Drops from | BER | Run | Binomial | Korn-Graubard | Largest cluster | linksim | Top |")
    print("|---|---|---|---|---|---|---|---|")
    for population in populations:
        for name, rule in RULES.items():
            point = population.point.replace(rule)
            found = [ber_intervals(one_run(population, point), point) for _ in range(runs)]
            low, high = np.moveaxis(np.array(found) / population.ber, 2, 0)
            covered = " | ".join(f"{c:.0%}" for c in ((low <= 1) & (high >= 1)).mean(axis=0))
            top = f"{np.median(high[:, -1]):.3g}"
            print(f"| {population.name} | {population.ber:.1e} | {name} | {covered} | {top} |")


def print_means_table(populations: list[Population], runs: int) -> None:
    def row(records: np.ndarray, point: Scenario) -> dict:
        return summarise(lambda: [records], point, 1 / SYMBOLS)

    print(f"\n| Drops from | Drops | {' | '.join(MEANS)} |\n{'|---' * (len(MEANS) + 2)}|")
    for population in populations:
        truth = row(population.records, population.point)
        for drops in (10, 100):
            rows = [row(population.draw(drops), population.point) for _ in range(runs)]
            missed = [
                np.mean([r[f"{m}_low"] > truth[m] or r[f"{m}_high"] < truth[m] for r in rows])
                for m in MEANS
            ]
            print(f"| {population.name} | {drops} | {' | '.join(f'{1 - m:.0%}' for m in missed)} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("drops_from", choices=["synthetic", "link"])
    parser.add_argument("--folder", type=Path, default=Path("results/coverage"))
    parser.add_argument("--runs", type=int, default=400)
    options = parser.parse_args()
    if options.drops_from == "synthetic":
        print_ber_table(list(synthetic_populations()), options.runs)
    else:
        found = list(link_populations(options.folder))
        print_ber_table(found, options.runs)
        print_means_table(found, options.runs)
