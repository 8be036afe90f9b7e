"""The intervals of a difference hold the true one, which theory gives for Rayleigh fading."""

import numpy as np
import pytest
from fake_link import draw
from scipy import special, stats

from linksim.scenario import Scenario
from linksim.statistics.paired import joined_difference, mean_difference
from linksim.statistics.tally import Tally

RUNS = 400
LEAST = stats.binom.ppf(0.001, RUNS, 0.95)


@pytest.mark.parametrize("drops", [10, 100])
@pytest.mark.parametrize("same_fade", [True, False])
def test_the_difference_of_rates(drops, same_fade):
    rng, snr = np.random.default_rng(drops), np.array([10.0, 5.0])
    ergodic = np.exp(1 / snr) * special.exp1(1 / snr) / np.log(2)
    fades = rng.exponential(size=(RUNS, 1 if same_fade else 2, drops))
    low, high = np.array([mean_difference(*one)[3:] for one in np.log2(1 + snr[:, None] * fades)]).T
    truth = ergodic[0] - ergodic[1]
    assert LEAST <= np.sum((low <= truth) & (truth <= high)) < RUNS


@pytest.mark.parametrize(("snr_db", "drops"), [(10, 20), (10, 300), (35, 100)])
def test_the_difference_of_error_rates(snr_db, drops):
    rng, snr, point = (
        np.random.default_rng(drops),
        10 ** (snr_db / 10) * np.array([1, 2]),
        Scenario(),
    )
    truth = -np.diff(1 - np.sqrt(snr / (2 + snr))).item() / 2
    held, shrink = 0, []
    for fade in rng.exponential(size=(RUNS, drops)):
        estimates, terms = [], []
        for mean in snr:
            (tally := Tally(point)).add(records := draw(rng, mean * fade, 2))
            terms.append(np.array([records[name].sum(axis=1) for name in ("bit_errors", "bits")]))
            estimates.append((np.divide(*terms[-1].sum(axis=1)), *tally.interval("ber")))
        low, high = joined_difference(estimates, terms)[3:]
        held += low <= truth <= high
        shrink.append((high - low) / np.hypot(*(top - bottom for _, bottom, top in estimates)))
    assert held >= LEAST
    assert drops < 300 or np.median(shrink) < 0.6  # pairing pays
