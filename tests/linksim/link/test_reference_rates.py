"""Every scheme's measured sum rate against an independent matrix-level calculation."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import linksim

REFERENCE = pd.read_csv(Path(__file__).parents[2] / "data/sum_rates.csv", comment="#")
DROPS = 40


def standard_scores(rows, **changes):
    first = rows.iloc[0]
    scenario = linksim.Scenario(
        schemes=[first.scheme],
        selection={"alpha": first.selection_alpha},
        fading={"model": first.fading},
        run={"drops": 20 if first.scheme == "tdma" else DROPS, "engine": "beam"},
        sweep={"link.tx_power_dbm": rows.tx_power_dbm.to_numpy()},
    )
    rates = linksim.run(scenario.replace(changes), threads=1)["drop_sum_rate"][0]
    ours = rates.std("drop", ddof=1).values / np.sqrt(rates.sizes["drop"])
    # The reference and its standard error are both rounded to 0.01.
    error = np.hypot(ours, rows.standard_error + 0.005)
    return (rates.mean("drop").values - rows.sum_rate) / error


@pytest.mark.parametrize(
    "rows",
    [
        pytest.param(rows, id="-".join(map(str, key)))
        for key, rows in REFERENCE.groupby(["scheme", "selection_alpha", "fading"])
    ],
)
def test_sum_rate(rows):
    assert np.abs(standard_scores(rows)).max() < 4


def test_the_check_sees_a_half_decibel():
    rows = REFERENCE.query("scheme == 'stab+sds' and fading == 'none'")
    assert np.abs(standard_scores(rows, **{"link.extra_loss_db": 0.5})).min() > 4
