"""linksim reproduce: the presets, the files, and users' changes to them."""

import numpy as np
import pandas as pd
import pytest

import linksim
from linksim import theory
from linksim.cli import main
from linksim.paper import FIGURES, draw_figure
from linksim.paper.figures import figure_scenario
from linksim.plan import make_plan

SMALL = ["run.drops=3", "tuning.drops=2", "waveform.samples_per_symbol=1"]
FEWER_POINTS = {
    "gain-map": ["sweep.users.served=[2,16]", "sweep.stab.repetitions=[1,4]"],
    "repetitions": ["sweep.users.served=[16]", "sweep.stab.repetitions=[3,1]"],
    "power": ["sweep.link.tx_power_dbm=[28,44]"],
    "robustness": ["sweep.link.tx_power_dbm=[28,44]"],
    "scaling": ["cases={}", "sweep.array.nx=[16,64]", "array.ny=1", "users.served=4"],
    "limits": ["schemes=[thp+sus,stab-wf+sds]", "sweep={}", "users.served=15"],
    "fair": ["schemes=[stab+sds,zf+sus,zf+slots]", "users.candidates=40"],
}


def command(*arguments, settings=()):
    with pytest.raises(SystemExit) as stop:
        main([*map(str, arguments), *(word for text in settings for word in ("--set", text))])
    return stop.value.code


def drawn(name, *settings):
    results = linksim.run(figure_scenario(name, overrides=[*SMALL, *settings]))
    return draw_figure(name, results)


@pytest.mark.parametrize("name", FIGURES)
def test_each_figure_is_written_and_its_measurement_meets_its_prediction(name, tmp_path):
    make_plan(figure_scenario(name))
    settings = SMALL + FEWER_POINTS.get(name, [])
    assert command("reproduce", name, "--out", tmp_path, settings=settings) == 0
    stem = tmp_path / name / name
    assert stem.with_suffix(".png").read_bytes().startswith(b"\x89PNG")
    assert stem.with_suffix(".pdf").read_bytes().startswith(b"%PDF")
    table = pd.read_csv(stem.with_suffix(".csv"))
    # A user's rate has a standard error under 1 / (ln 2 √312), and at most 16 share a slot.
    assert np.abs(table["sum_rate"] - table["sum_rate_analytic"]).max() < 4 * 0.082 * np.sqrt(16)
    assert table["sum_rate"].max() > 5


def test_the_presets_are_at_the_papers_exponents():
    assert figure_scenario("gain-map").geometry.cell_half_width_km == pytest.approx(
        600 * 256**-0.6, rel=1e-4
    )
    scenario = figure_scenario("scaling")
    for name, (_, point) in zip(scenario.cases, scenario.points(), strict=True):
        array, regime = point.array, name.split(", ")[1]
        size = array.nx * array.ny
        p, q = {"sparse": (0.3, 0), "critical": (0.4, 0), "dense": (0.6, 0.3)}[regime]
        bins = theory.spatial_bins(array.nx, array.ny, point.geometry.cell_half_width_km, 600)
        assert bins == pytest.approx(size**0.4, rel=1e-3)
        assert (point.users.served, point.stab.repetitions) == (round(size**p), round(size**q))


def test_scaling_takes_its_laws_from_the_largest_array():
    scenario = figure_scenario("scaling", overrides=SMALL)
    names = "linear, critical, 1024", "planar, dense, 64", "planar, dense, 1024"
    cases = {name: scenario.cases[name] for name in names}
    _, table = draw_figure("scaling", linksim.run(scenario.replace({"cases": cases})))
    assert table["law_form"][0] == "M^0.4 log M"
    table = table[table["planar"]]
    forms = dict(zip(table["scheme"], table["law_form"], strict=True))
    assert forms == {"zf": "tends to 0", "stab": "M^0.3 log M", "zf+slots": ""}
    small, large = table[table["scheme"] == "stab"]["law"]
    assert large / small == pytest.approx(16**0.3 * 10 / 6)


def test_the_gain_is_over_one_snapshot_of_the_same_users():
    _, table = drawn("gain-map", "sweep.users.served=[2]", "sweep.stab.repetitions=[1,4]")
    one, four = table.itertuples()
    assert one.gain == one.gain_high == 0
    assert four.gain == pytest.approx(four.sum_rate - one.sum_rate, abs=1e-4)
    assert four.gain_low < four.gain < four.gain_high


def test_the_cdf_sorts_each_point_by_itself():
    _, table = drawn("cdf")
    for _, rows in table.groupby(["scheme", "geometry.cell_half_width_km"]):
        assert rows["share"].tolist() == pytest.approx([1 / 3, 2 / 3, 1])
        assert rows["sum_rate"].is_monotonic_increasing


@pytest.mark.parametrize(
    ("name", "settings", "panels"),
    [
        ("cdf", ["geometry.cell_half_width_km=90", "run.drops=1"], 1),
        ("power", ["link.tx_power_dbm=30", "schemes=[mrt]"], 1),
        ("power", ["schemes=[mrt]", "sweep.fading.model=[none,snapshot]"], 2),
        ("power", ["schemes=[mrt]", "sweep={}", "sweep.fading.model=[none,snapshot]"], 1),
        ("robustness", ["cases={}", "run.drops=1"], 1),
        ("scaling", ["cases={}", "array.nx=1", "array.ny=1", "users.served=1"], 1),
        ("fair", ["cases={}", "schemes=[zf]", "sweep.link.tx_power_dbm=[30,40]"], 2),
        ("gain-map", ["sweep.users.served=[2]", "sweep.stab.repetitions=[1]", "run.drops=1"], 1),
    ],
)
@pytest.mark.filterwarnings("error")
def test_a_figure_follows_its_users_changes(name, settings, panels):
    figure, _ = drawn(name, *settings)
    figure.canvas.draw()
    assert len(figure.axes) == panels
    box = figure.get_tightbbox()
    assert figure.bbox_inches.contains(*box.min) and figure.bbox_inches.contains(*box.max)


def test_a_changed_copy_and_the_full_setting(tmp_path):
    copy = tmp_path / "mine.toml"
    assert command("init", "robustness", "--out", copy) == 0
    copy.write_text(copy.read_text("utf-8").replace("cases.ideal", "cases.'=$\\x$'"), "utf-8")
    arguments = "reproduce", "Robustness", "--scenario", copy, "--full", "--out", tmp_path
    assert command(*arguments, settings=["run.drops=2", "link.tx_power_dbm=40"]) == 0
    table = pd.read_csv(tmp_path / "mine-full" / "robustness.csv")
    assert set(table["drops"]) == {2}
    assert table["case"][0] == "'=$\\x$"
    full = figure_scenario("robustness", copy, full=True)
    assert full.run.drops == 20 * figure_scenario("robustness").run.drops


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["powr"], "Did you mean power?"),
        (["--scenario", "mine.toml"], "Name the figure"),
        (["gain-map", "--set", "stab.repetitions=2"], "baseline"),
        (["cdf", "--set", "sweep.seed=[1,2,3,4,5,6,7,8,9]"], "27 panels"),
        (["--set", "users.candidates=20"], "candidates"),
    ],
)
def test_bad_input_is_refused_before_any_work(arguments, words, tmp_path, capsys):
    assert command("reproduce", *arguments, "--out", tmp_path) == 2
    assert words in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_limits_are_shares_of_the_capacity():
    _, table = drawn(
        "limits",
        "schemes=[tdma]",
        "sweep={}",
        "users.served=1",
        "users.candidates=1",
        "waveform.samples_per_symbol=2",
    )
    # One user's matched beam is the capacity, and its measured rate has a standard error of 0.05.
    assert table["share_analytic"][0] == pytest.approx(100, abs=0.01)
    assert table["share"][0] == pytest.approx(100, abs=2)
    with pytest.raises(linksim.InputError, match=r"run\.capacity"):
        figure_scenario("limits", overrides=["run.capacity=false"])
