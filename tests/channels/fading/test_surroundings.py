import csv
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from channels.errors import InputError
from channels.fading import Surroundings
from channels.fading.environments import statistics
from channels.geometry.paths import Paths
from channels.streams import Streams

with (Path(__file__).parents[2] / "data" / "ntn_ka_los.csv").open() as file:
    PUBLISHED = {
        (row[0], int(row[1])): [float(cell) for cell in row[2:7]]
        for row in list(csv.reader(file))[1:]
    }


def paths(elevation_deg):
    zero = np.zeros(len(elevation_deg))
    return Paths(np.zeros((len(zero), 2)), zero + 1e6, elevation_deg, zero, zero, zero, zero)


def test_each_elevation_takes_the_nearest_published_row():
    for (environment, elevation), row in PUBLISHED.items():
        near = np.array([elevation - 4.9, elevation, min(elevation + 4.9, 90)])
        assert statistics(environment, near).T.tolist() == [row] * 3
    assert statistics("rural", np.array(1.0)).tolist() == PUBLISHED["rural", 10]


def test_each_user_is_drawn_from_the_row_of_its_own_elevation():
    elevation = np.tile([20.0, 80.0], 3000)
    scattering, shadowing = Surroundings(environment="suburban").draw(paths(elevation), Streams())
    drawn = np.array(
        [
            10 * np.log10(scattering.k_factor),
            np.log10(scattering.delay_spread_s),
            20 * np.log10(shadowing),
        ]
    )
    for own, other in ((20, 80), (80, 20)):
        for row, fits in ((own, True), (other, False)):
            k_mean, k_sigma, spread_mean, spread_sigma, shadow = PUBLISHED["suburban", row]
            laws = [(k_mean, k_sigma), (spread_mean, spread_sigma), (0, shadow)]
            for values, law in zip(drawn[:, elevation == own], laws, strict=True):
                assert (stats.kstest(values, stats.norm(*law).cdf).pvalue > 1e-5) == fits
    assert scattering.take(np.array([3])).rescale_profile


def test_without_an_environment_all_users_share_the_given_values():
    scattering, shadowing = Surroundings(10, 25).draw(paths(np.full(3, 30.0)), Streams())
    assert scattering.k_factor == pytest.approx([10] * 3)
    assert scattering.delay_spread_s * 1e9 == pytest.approx([25] * 3)
    assert shadowing.tolist() == [1] * 3


def test_facts_give_the_medians():
    assert Surroundings(environment="dense_urban").facts(30) == pytest.approx(
        {"k_factor_db": 12.9, "delay_spread_ns": 17.38, "shadowing_sigma_db": 2.7}, rel=1e-3
    )


def test_an_unknown_environment_is_refused_with_the_nearest():
    with pytest.raises(InputError, match="Did you mean suburban"):
        Surroundings(environment="suburb")
