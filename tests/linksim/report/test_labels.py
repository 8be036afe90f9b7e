"""A figure says what it is, and is not shown where it means nothing."""

import json

import numpy as np
import pytest
from links import LINE_OF_SIGHT

import linksim
from linksim.cli import main
from linksim.report.runs import Run
from linksim.report.tables import table
from linksim.report.terminal import as_text

SHORT = LINE_OF_SIGHT.replace({"run.drops": 4})


def text(results):
    return as_text(table(Run(results).points))


def test_a_shannon_rate_is_called_one():
    results = linksim.run(SHORT)
    assert "Shannon sum rate" in text(results) and "singular" not in text(results)
    rates = [name for name in results if "rate" in name and "doppler" not in name]
    named = [name for name in rates if not name.endswith(("_low", "_high", "_mhz"))]
    assert [name for name in named if "Shannon" not in results[name].attrs["long_name"]] == []


def test_two_terminals_at_one_place_are_called_singular(tmp_path):
    (file := tmp_path / "twins.csv").write_text(
        "x_km,y_km,speed_mps,heading_deg\n5,5,0,0\n5,5,0,0\n40,0,9,0\n"
    )
    assert "singular: drops" in text(linksim.run(SHORT.replace({"users.file": file})))


def test_a_user_without_power_is_not_served():
    def all_but_the_second(channel, noise_variance):
        return channel.transpose(1, 2, 0).conj() * (np.arange(len(channel)) != 1)

    scenario = SHORT.replace({"schemes": ["own+sus"], "users.served": 3})
    results = linksim.run(scenario, precoders={"own": all_but_the_second}).squeeze()
    assert results["users_served"] == 2 and results["evm"] < 0.5 and results["outage"] == 0
    assert (results["user_candidate"][:, 2] == -1).all()
    np.testing.assert_allclose(results["sum_rate_ideal"], results["sum_rate_analytic"])


def test_goodput_stays_under_its_ceiling():
    coded = {"coding.code": "ldpc", "sweep.link.tx_power_dbm": [32, 33, 34, 44]}
    results = linksim.run(SHORT.replace(coded))
    assert (results["goodput_high"] <= 32 / 3 * (1 + 1e-6)).all()
    assert (results["goodput_high"] >= results["goodput"]).all()


def test_a_power_that_is_not_used_is_not_shown(capsys):
    assert linksim.run(SHORT.replace({"link.ebn0_db": 5}))["fact_tx_power_dbm"].isnull().all()
    with pytest.raises(SystemExit):
        main(["check", "paper", "--json", "--set", "link.ebn0_db=5"])
    assert json.loads(capsys.readouterr().out)["tx_power_dbm"] is None


def test_the_parts_of_a_name_in_another_order_are_recognised():
    with pytest.raises(linksim.InputError, match="Did you mean 16qam"):
        linksim.Scenario(waveform={"modulation": "qam16"})
