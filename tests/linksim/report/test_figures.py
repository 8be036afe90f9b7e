import tracemalloc

import matplotlib
import numpy as np
import pytest
from matplotlib.text import Text
from numpy.testing import assert_allclose, assert_array_equal

from linksim import load_scenario
from linksim.report.captions import captions
from linksim.report.figures import figures
from linksim.report.runs import Run
from linksim.report.series_styles import scheme_styles
from linksim.report.style import paper_style, render
from linksim.results.layout import PLOT_NAMES

LEVEL = "link.esn0_db"
ALWAYS = {"sum_rate", "sinr", "user_sinr", "user_rates", "constellations", "doppler_phase"}


def draw(*datasets):
    return figures([Run(dataset, f"run {n}") for n, dataset in enumerate(datasets, 1)])


def lines(figure, panel=0):
    return {line.get_gid(): line for line in figure.axes[panel].lines}


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


@pytest.fixture(scope="module")
def drawn(results):
    return draw(results("sweep"))


@pytest.fixture(scope="module")
def stab(results):
    return results("sweep").sel(scheme="stab+sds").sortby(LEVEL)


def test_measurement_is_markers_with_intervals_and_prediction_a_line(drawn, stab):
    found = lines(drawn["sum_rate"])
    measured, predicted = found["measured:stab+sds"], found["predicted:stab+sds"]
    assert_array_equal(measured.get_xydata().T, [stab[LEVEL], stab["sum_rate"]])
    assert_array_equal(predicted.get_ydata(), stab["sum_rate_analytic"])
    assert (measured.get_linestyle(), predicted.get_marker()) == ("None", "None")
    ends = found["interval:stab+sds"].get_ydata().reshape(-1, 3).T
    assert_array_equal(ends[:2], [stab["sum_rate_low"], stab["sum_rate_high"]])


@pytest.mark.parametrize(("name", "variable"), [("ber", "ber"), ("sinr", "sinr_db")])
def test_a_bound_is_drawn_as_one_and_inside_the_axes(drawn, stab, name, variable):
    found, place = lines(drawn[name]), np.isnan(stab[variable].values).argmax()
    bounds, values = (found[f"{kind}:stab+sds"].get_ydata() for kind in ("bound", "measured"))
    assert bounds[place] == stab[f"{variable}_high"][place]
    assert_array_equal(found["arrow:stab+sds"].get_ydata(), bounds)
    assert np.isnan(values[np.isfinite(bounds)]).all()
    low, high = drawn[name].axes[0].get_ylim()
    assert low < bounds[place] < high and "upper bound" in " ".join(legend(drawn[name]))


def test_semi_analytic_ber_is_labelled_and_leaves_the_axis_near_the_counts(drawn, stab, results):
    shown = lines(drawn["ber"])["semi-analytic:stab+sds"].get_ydata()
    assert_array_equal(shown, stab["ber_semi_analytic"])
    assert "semi-analytic" in legend(drawn["ber"])
    lowest = results("sweep")["ber"].fillna(results("sweep")["ber_high"]).min()
    assert lowest / 2000 < drawn["ber"].axes[0].get_ylim()[0] < lowest / 100


def test_users_under_the_floor_are_counted_and_get_no_number(drawn, stab):
    floor = (np.log(1000) - 1) / 312  # an exponential variable's 99.9 % point, less its mean
    sinr, found = stab["user_sinr"].values.ravel(), lines(drawn["user_sinr"])
    above = np.sort(found["measured:stab+sds"].get_ydata())
    assert_allclose(above, np.sort(10 * np.log10(sinr[sinr > floor])), atol=1e-4)
    under = found["bound:stab+sds"].get_ydata()
    assert len(under) == (sinr <= floor).sum() > 0
    assert_allclose(under, 10 * np.log10(floor))


def test_rate_distribution_is_that_of_the_best_point(drawn, stab):
    rates = stab["user_rate"].sel({LEVEL: 40}).values.ravel()
    x, share = lines(drawn["user_rates"])["measured:stab+sds"].get_xydata().T
    assert_allclose((rates <= x[:, None]).mean(axis=1), share, atol=1 / len(rates))
    assert drawn["user_rates"].axes[0].get_title() == "esn0_db = 40"


def test_examples_and_powers_are_the_stored_ones(drawn, stab):
    after = lines(drawn["constellations"], 3)["after:stab+sds"].get_xydata().T
    assert_array_equal(after, [stab["example_after_real"], stab["example_after_imag"]])
    phases = [line.get_ydata() for line in drawn["doppler_phase"].axes[0].lines if line.get_gid()]
    assert_array_equal(phases, stab["example_phase_cycles"])
    signal = lines(drawn["powers"])["measured:stab+sds"].get_ydata()
    assert_allclose(signal, 10 * np.log10(stab["signal_power"]))


def test_a_scheme_looks_the_same_everywhere(drawn, results):
    alone = draw(results("sweep").sel(scheme="stab+sds"))
    shown = [drawn["sinr"], drawn["user_sinr"], drawn["user_rates"], alone["ber"]]
    marks = [lines(figure)["measured:stab+sds"] for figure in shown]
    assert len({(mark.get_color(), mark.get_marker()) for mark in marks}) == 1
    fair = load_scenario("fair").schemes
    assert len({look["color"] for look in scheme_styles(fair).values()}) == min(len(fair), 12)


def test_a_grid_has_the_numeric_axis_along_x_and_a_panel_for_the_rest(results):
    grid = results("grid")
    figure = draw(grid)["sum_rate"]
    assert [a.get_title() for a in figure.axes] == ["modulation = qpsk", "modulation = gaussian"]
    assert_array_equal(lines(figure, 1)["measured:stab"].get_ydata(), grid["sum_rate"][1, 1])


def test_a_pass_shows_its_geometry(results):
    flight = results("pass").sel(scheme="stab+sds")
    figure = draw(flight)["pass"]
    elevation, doppler = (lines(figure, n)["predicted:stab+sds"].get_ydata() for n in (0, 1))
    assert_array_equal(elevation, flight["fact_elevation_deg"])
    assert_allclose(doppler, flight["fact_satellite_doppler_hz"] / 1e3)
    assert_array_equal(lines(figure, 3)["measured:stab+sds"].get_ydata(), flight["sum_rate"])


def test_a_run_without_a_sweep_joins_another_at_its_own_setting(results):
    swept = results("grid").sel({"waveform.modulation": "qpsk"})
    figure = draw(swept, results("one drop"))["sum_rate"]
    point = lines(figure)["measured:run 2: stab+sds"].get_xydata()
    assert len(figure.axes) == 1
    assert_array_equal(point, [[44, results("one drop")["sum_rate"].item()]])


@pytest.mark.parametrize(
    ("name", "more"),
    [
        ("one drop", set()),
        ("coded", {"ber", "bler", "goodput", "throughput"}),
        ("cases", {"ber"}),
        ("grid", {"ber"}),
    ],
)
def test_each_study_gets_its_figures_with_every_label_on_the_page(results, name, more):
    found = draw(results(name))
    assert set(found) == ALWAYS | more
    for figure in found.values():
        with paper_style():
            figure.draw_without_rendering()  # raises if a name is taken for mathtext
            box, page = figure.get_tightbbox(), figure.bbox_inches.padded(0.01)
        assert page.contains(*box.min) and page.contains(*box.max)
        assert not any("nan" in text.get_text() for text in figure.findobj(Text))


def test_a_huge_study_is_sampled(results):
    small, drops = results("one drop"), 20_000_000
    huge = small.drop_dims("drop").assign(drops=small["drops"] * drops)
    for name in (name for name in small if "user" in small[name].dims):
        huge[name] = small[name].dims, np.broadcast_to(small[name].values, (1, drops, 4))
    tracemalloc.start()
    try:
        found = draw(huge)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 50e6  # one variable is 320 MB
    assert len(lines(found["user_sinr"])["measured:stab+sds"].get_xdata()) == 2000


def test_a_summary_without_records_is_drawn(results):
    assert set(draw(results("one drop").drop_dims("drop"))) == ALWAYS - {"user_sinr", "user_rates"}


def test_the_users_own_settings_neither_matter_nor_change(results):
    plain = render(draw(results("one drop"))["sinr"], "png")
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30, "savefig.bbox": "tight"}):
        assert render(draw(results("one drop"))["sinr"], "png") == plain
        assert matplotlib.rcParams["font.size"] == 30


def test_the_folder_knows_every_figure_by_name(results):
    assert set(captions(Run(results("one drop")).points)) == set(PLOT_NAMES)
