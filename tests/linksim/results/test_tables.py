"""Results as tables: the summary, every user, and the difference of two schemes."""

import pickle
import sys

import fake_link
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from fake_link import run
from scipy import stats

import linksim

POWER = "link.tx_power_dbm"
STUDY = linksim.Scenario(
    schemes=["zf", "stab"],
    run={"drops": 60, "min_errors": 300, "min_drops": 5},
    sweep={"users.served": [2, 3], POWER: [40, 56]},
)


@pytest.fixture(scope="module", params=["memory", "folder"])
def results(request, tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(sys.modules, "linksim.plan", fake_link)
        return run(STUDY, tmp_path_factory.mktemp("out") if request.param == "folder" else None)


def test_to_dataframe_gives_a_row_a_point(results):
    table, summary = results.to_dataframe(), linksim.summary_table(results)
    pd.testing.assert_frame_equal(table.reset_index()[summary.columns], summary)
    assert "fact_sinr_floor" in table
    one = results.isel({"scheme": 0, "users.served": 1, POWER: 0})
    assert one.to_dataframe()["sum_rate"].tolist() == [one["sum_rate"].item()]


def test_a_choice_of_variables_converts_as_in_xarray(results):
    def plain(dataset):
        return xr.Dataset(dataset.data_vars).to_dataframe(list(dataset.dims))

    for names in (["sum_rate", "drops"], ["user_sinr", "drops"]):
        pd.testing.assert_frame_equal(results[names].to_dataframe(), plain(results[names]))
    small = results.isel({"drop": [0]})
    assert len(small.to_dataframe()) == small["drops"].size
    xr.testing.assert_identical(pickle.loads(pickle.dumps(small.load())), small)


def test_the_user_table_has_each_served_user_once(results):
    table = linksim.user_table(results)
    keys = ["scheme", "users.served", POWER, "drop", "user"]
    assert list(table.columns[:6]) == [*keys, "candidate"] and "noise_power" not in table
    whole = results[["user_candidate", "user_sinr"]].to_dataframe(keys).reset_index()
    served = whole[whole["user_candidate"] >= 0].reset_index(drop=True)
    pd.testing.assert_frame_equal(table[keys], served[keys])
    np.testing.assert_array_equal(table["sinr"], served["user_sinr"])
    errors = table.groupby(keys[:3], sort=False)["bit_errors"].sum()
    np.testing.assert_array_equal(errors, results["bit_errors"].values.ravel())
    for where in ({"scheme": "stab", "drop": 3}, {"user": 1, POWER: 56}):
        found = linksim.user_table(results.sel(where), ["sinr"])
        rows = table[(table[list(where)] == pd.Series(where)).all(axis=1)]
        np.testing.assert_array_equal(found[[*keys, "sinr"]], rows[[*keys, "sinr"]])


def test_compare_pairs_two_cases_for_each_scheme(monkeypatch):
    monkeypatch.setitem(sys.modules, "linksim.plan", fake_link)
    cases = {"Weak": {POWER: 40}, "Strong": {POWER: 56}}
    results = run(linksim.Scenario(schemes=["zf", "stab"], run={"drops": 8}, cases=cases), None)
    table, rate = linksim.compare(results, "strong", "weak"), results["sum_rate"]
    assert table["scheme"].tolist() == ["zf", "stab"] and "Strong" in table
    gain = rate.sel(case="Strong") - rate.sel(case="Weak")
    np.testing.assert_allclose(table["difference"], gain, rtol=1e-5)
    with pytest.raises(linksim.InputError, match=r'no case "loud". They have: Weak, Strong'):
        linksim.compare(results, "loud", "weak")


def test_compare_pairs_the_drops_that_both_schemes_ran(results):
    table = linksim.compare(results, "ZF", "stab")
    assert list(table.columns[:5]) == ["users.served", POWER, "drops", "zf", "stab"]
    assert (table["drops"] == results["drops"].min("scheme").values.ravel()).all()
    for _, row in table.iterrows():
        rates = results["drop_sum_rate"].sel({key: row[key] for key in STUDY.sweep})
        a, b = rates.values[:, : int(row["drops"])]
        low, high = stats.ttest_rel(a, b).confidence_interval()
        assert row["difference"] == pytest.approx((low + high) / 2)
        # Student's interval, lengthened on one side only.
        gaps = low - row["difference_low"], row["difference_high"] - high
        assert min(gaps) == pytest.approx(0, abs=1e-9) and max(gaps) < (high - low) / 2
    ber = linksim.compare(results, "zf", "stab", "ber")
    counted = (results["bit_errors"] / results["bits"]).values.reshape(2, -1)
    np.testing.assert_allclose(ber["difference"], counted[0] - counted[1])
    assert (ber["difference_low"] < ber["difference"]).all() and (ber["stab"] == 0).any()


def test_bad_arguments_get_a_message(results):
    for call, message in [
        (lambda: linksim.compare(results, "zf", "mrt"), 'no scheme "mrt". They have: zf, stab'),
        (lambda: linksim.compare(results, "zf", "zf"), "twice"),
        (lambda: linksim.compare(results, "zf", "stab", "bler"), "Choose from: sum_rate"),
        (lambda: linksim.compare(results.isel({"drop": [0]}), "zf", "stab", "ber"), "keep all"),
        (lambda: linksim.user_table("somewhere"), "linksim.load"),
        (lambda: linksim.user_table(results[["sum_rate"]]), "all their variables"),
        (lambda: linksim.user_table(results, ["snr"]), "sinr"),
    ]:
        with pytest.raises(linksim.InputError, match=message):
            call()


def test_the_user_table_names_listed_terminals_as_text(tmp_path):
    (file := tmp_path / "ships.csv").write_text("name,x_km,y_km\n=1+1,0,0\nÆrø,40,30")
    keys = {"users.file": str(file), "run.drops": 1, "run.engine": "beam"}
    linksim.run(linksim.load_scenario("paper").replace(keys), out=tmp_path / "out")
    table = linksim.user_table(linksim.load(tmp_path / "out"), ["candidate", "name"])
    assert set(zip(table["candidate"], table["name"], strict=True)) == {(0, "'=1+1"), (1, "Ærø")}
