"""How scenarios and results show themselves in Jupyter."""

import pickle
from html import unescape

import pytest
import xarray as xr
from IPython.core.formatters import DisplayFormatter

import linksim
from linksim import Scenario


def shown(thing):
    return DisplayFormatter().format(thing)[0]


def test_results_show_their_table(results):
    sweep = results("sweep")
    for found in shown(sweep).values():
        assert all(f"{rate:.2f} ±" in found for rate in sweep["sum_rate"].values.ravel())
    assert shown(sweep.sel(scheme="zf+sus"))["text/html"].count("zf+sus") == 5


def test_names_stay_text(results, small):
    scenario = small({"schemes": ["<img src=x>"], "cases": {"<script>": {"users.file": "<b>.csv"}}})
    for thing in (results("cases"), scenario):
        html = shown(thing)["text/html"]
        assert "<script" not in html and "<img" not in html and "<b>.csv" not in html
        assert "<script>" in unescape(html) and "<img src=x>" in unescape(html)


@pytest.mark.parametrize(
    "change",
    [
        lambda results: results[["sum_rate"]],
        lambda results: results.isel(scheme=[]),
        lambda results: results.where(results["sum_rate"] > 1),
        lambda results: results.drop_dims("drop").expand_dims(trial=2),
    ],
)
def test_what_is_no_table_of_points_is_shown_by_xarray(results, change):
    assert all("xarray.Dataset" in text for text in shown(change(results("sweep"))).values())


def test_results_stay_a_dataset_that_saves_and_pickles(small, tmp_path):
    linksim.run(small({}), tmp_path / "run", plots=False, threads=1).close()
    with linksim.load(tmp_path / "run") as results:
        assert isinstance(results, xr.Dataset) and "±" in shown(results)["text/html"]
        assert str(tmp_path) not in "".join(shown(results).values())
        assert pickle.loads(pickle.dumps(results)).identical(results)
        results.to_netcdf(tmp_path / "copy.nc", engine="h5netcdf")
        assert xr.load_dataset(tmp_path / "copy.nc", engine="h5netcdf").equals(results)


def test_a_scenario_shows_what_was_set_before_the_defaults():
    scenario = Scenario(users={"served": 5}, sweep={"link.tx_power_dbm": [31, 37.5]})
    first, folded = shown(scenario)["text/html"].split("<details>")
    assert "2 points" in first and "31, 37.5" in first and "users.served" in first
    assert "array.nx" in folded and "array.nx" not in first and "users.served<" not in folded
    assert eval(repr(scenario)) == scenario and len(repr(scenario)) < 80


def test_a_figure_shows_without_pyplot(results):
    assert shown(linksim.figure(results("one drop"), "sinr"))["image/png"].startswith(b"\x89PNG")
