import numpy as np
import pytest

from linksim.statistics.averages import Mean
from linksim.statistics.integral import integral, trapezoid_weights

TIMES_S = np.array([0.0, 1, 3, 4, 8])


def estimate(values):
    mean, ones = Mean(), np.ones(len(values))
    mean.add(values, ones)
    mean.revisit(values, ones)
    return mean.estimate()


@pytest.mark.parametrize("shared", [0, 1], ids=["independent", "the same users"])
@pytest.mark.parametrize("counts", [[30] * 5, [60, 30, 20, 30, 60]], ids=["even", "stopped early"])
def test_the_interval_holds_the_truth_95_times_in_100(shared, counts):
    generator, runs, held = np.random.default_rng(1), 800, 0
    for _ in range(runs):
        values = 20 + TIMES_S[:, None] + generator.normal(size=(5, 60))
        values += 3 * shared * generator.normal(size=60)
        drops = [row[:count] for row, count in zip(values, counts, strict=True)]
        estimates = np.array([estimate(one) for one in drops])
        _, low, high = integral(trapezoid_weights(TIMES_S), estimates, drops)
        held += low <= 20 * 8 + 8**2 / 2 <= high
    assert held / runs == pytest.approx(0.95, abs=3 * (0.95 * 0.05 / runs) ** 0.5)


def test_doubt_that_the_drops_do_not_show_is_kept():
    """No block has failed, so every drop delivers the same, and yet one might have."""
    estimates, weights = np.tile([2.0, 1.5, 2.0], (5, 1)), trapezoid_weights(TIMES_S)
    assert integral(weights, estimates, [np.full(9, 2.0)] * 5) == (16, 12, 16)
    assert integral(weights, estimates, None) == (16, 12, 16)
