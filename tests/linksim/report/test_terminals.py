"""What each terminal gets: the tables, the figures over all candidates, and their plots."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from fake_link import SYMBOLS, draw
from matplotlib.figure import Figure

import linksim
from linksim.report.figures import figures
from linksim.report.runs import Run
from linksim.report.tables import table
from linksim.report.terminal import compact_text
from linksim.statistics.summary import summarise

DATA = Path(__file__).parents[2] / "data"
TIME = "geometry.time_offset_s"


@pytest.fixture(scope="module")
def mixed(small):
    keys = {"schemes": ["stab+sds", "zf+slots", "stab+rr", "zf+pf"], "run.frames_per_drop": 8}
    return linksim.run(small(keys | {"receiver.sync": "pilots", "run.drops": 3}), threads=1)


@pytest.fixture(scope="module")
def flown(tmp_path_factory):
    file = tmp_path_factory.mktemp("ships") / "ships.csv"
    file.write_text("name,x_km,y_km\n=1+1,0,0\ntwin,40,30\ntwin,-50,10")
    keys = {"users.file": str(file), "users.served": 1, "geometry.model": "spherical"}
    keys |= {"run.drops": 2, "run.frames_per_drop": 4, "run.engine": "beam"}
    scenario = linksim.Scenario(schemes=["zf+rr"]).replace(keys | {f"sweep.{TIME}": {"pass": 5}})
    with pytest.warns(linksim.InputWarning, match="repeated name"):
        return linksim.run(scenario, threads=1)


def test_the_summary_is_that_of_the_terminals(mixed):
    for scheme, rows in linksim.terminal_table(mixed).groupby("scheme"):
        point, rates = mixed.sel(scheme=scheme), rows["rate"].to_numpy().reshape(3, 16)
        np.testing.assert_allclose(rates.sum(axis=1), point["drop_sum_rate"])
        assert point["starved_share"] == pytest.approx((rows["served_share"] == 0).mean())
        rates = rates.clip(0)
        jain = rates.sum(axis=1) ** 2 / 16 / (rates**2).sum(axis=1)
        assert point["terminal_jain"] == pytest.approx(jain.mean())
        edge = np.quantile(rates, 0.05, method="inverted_cdf")
        assert point["terminal_rate_p5"].item() == pytest.approx(edge, rel=1e-3)
        for name in ("starved_share", "terminal_jain", "terminal_rate_p5"):
            assert point[f"{name}_low"] <= point[name] <= point[f"{name}_high"]


def test_the_served_share_is_time_alone(mixed):
    assert (mixed["fact_pilot_overhead"] > 0).all()
    shares = linksim.terminal_table(mixed).groupby("scheme")["served_share"]
    assert set(shares.get_group("stab+sds")) == {0, 1}
    np.testing.assert_allclose(shares.get_group("stab+rr"), 1 / 4, rtol=1e-6)
    assert shares.max()["zf+slots"] == pytest.approx(1 / 3)


def test_selections(mixed):
    whole = linksim.terminal_table(mixed).query("scheme == 'zf+pf' and drop == 1")
    one = linksim.terminal_table(mixed.sel({"scheme": "zf+pf", "drop": 1}))
    assert one.equals(whole.reset_index(drop=True))
    for part in (slice(2), slice(1, None), 0):
        with pytest.raises(linksim.InputError, match="every served user"):
            linksim.terminal_table(mixed.isel(user=part))


def test_throughputs_add_up_and_are_drawn(results):
    coded = results("coded")
    sums = linksim.terminal_table(coded).groupby(["scheme", "link.esn0_db"])["throughput_mbps"]
    expected = coded["throughput_mbps"].to_series().sort_index()
    np.testing.assert_allclose(sums.sum() / 3, expected, rtol=1e-6)
    linksim.figure(coded, "terminal_throughput", axes := Figure().subplots())
    mbps, share = axes.lines[0].get_xydata().T
    assert "Mbit/s" in axes.get_xlabel() and mbps.max() > 0
    assert share[mbps == 0].max() >= 0.749  # 12 of 16 are starved


@pytest.mark.parametrize("folder", ["format1", "release2/grown"])
def test_folders_of_the_releases(folder, tmp_path):
    with linksim.load(shutil.copytree(DATA / folder, tmp_path / "old")) as old:
        rows = linksim.terminal_table(old)
        assert rows["rate"].sum() == pytest.approx((old["sum_rate"] * old["drops"]).sum())
        assert rows["served_share"].between(0, 1).all()
        groups = {group.title: group.columns for group in table(Run(old).points).groups}
        assert "starved" in groups["Served users"]


def test_a_report_over_time_has_the_terminals_plots(mixed):
    assert "75.0 %" in compact_text(Run(mixed).points)
    drawn = figures([Run(mixed)])
    assert {"terminal_throughput", "outage", "terminal_rate_p5"} <= set(drawn)
    assert "Starved" in drawn["outage"].axes[1].get_ylabel()


def test_noise_is_no_signal_when_terminals_have_few_of_the_frames():
    rng = np.random.default_rng(0)
    rows = [
        summarise(lambda one=one: [one], linksim.Scenario(), 1 / SYMBOLS, frames=100, candidates=8)
        for one in draw(rng, np.zeros(40), 4).reshape(20, 2, 4)  # one frame each
    ]
    # At 1 in 1000 for each of 60 tries, two false alarms come once in 600 seeds.
    assert np.isfinite([[row["sinr_db"], row["terminal_jain"]] for row in rows]).sum() <= 1


def test_the_terminals_share_the_pass(flown):
    rows, (total,) = linksim.pass_terminal_table(flown), linksim.pass_table(flown).itertuples()
    assert rows["name"].tolist() == ["'=1+1", "twin", "twin"] * 2
    assert rows["data_gbit"].sum() / 2 == pytest.approx(total.data_gbit)
    assert rows["coarse_gbit"].sum() / 2 == pytest.approx(total.coarse_gbit)
    np.testing.assert_allclose(rows["served_s"] / total.duration_s, [0.5, 0.25, 0.25] * 2, 1e-6)
    with pytest.raises(linksim.InputError, match="from rise to set"):
        linksim.pass_terminal_table(flown.isel({TIME: [0, 1, 3, 4]}))


def test_terminals_are_followed_by_name(flown):
    lists = [["a", "b", "c"]] * 2 + [["c", "a", "d"]] * 3
    names = (flown["drops"].dims, [list(map(json.dumps, lists))])
    changing = flown.assign(fact_terminal_names=names)
    rates = linksim.terminal_table(changing).query("drop == 0")
    rates = rates.pivot(index="name", columns=TIME, values="rate").fillna(0)
    rows = linksim.pass_terminal_table(changing).query("drop == 0")
    assert rows["name"].tolist() == [*"abcd"]
    np.testing.assert_allclose(rows["data_gbit"], 6e-3 * np.trapezoid(rates, rates.columns))
