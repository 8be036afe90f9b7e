"""`linksim.figure`"""

import io
import pickle

import matplotlib
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from numpy.testing import assert_array_equal

from linksim import InputError, InputWarning, figure, run
from linksim.report.figures import figures, kinds
from linksim.report.runs import Run
from linksim.report.series_styles import scheme_styles
from linksim.report.style import plain, render
from linksim.report.terminal import compact_text

LEVEL, POWER, MODULATION = "link.esn0_db", "link.tx_power_dbm", "waveform.modulation"


def drawn(axes, kind="measured"):
    found = [(*(line.get_gid() or "").partition(":")[::2], line) for line in axes.lines]
    return {name: line for its, name, line in found if its == kind}


def legend(holder):
    return [text.get_text() for text in holder.get_texts()]


@pytest.fixture
def axes():
    return Figure().subplots()


def test_it_is_the_plot_of_that_name_and_keeps_its_fonts(results):
    alone = figure(results("one drop"), "sinr")
    assert render(alone, "png") == render(figures([Run(results("one drop"))])["sinr"], "png")
    pickle.loads(pickle.dumps(figure(results("sweep"), "ber"))).savefig(
        pdf := io.BytesIO(), format="pdf"
    )
    assert b"/FontFile2" in pdf.getvalue() and b"/Type3" not in pdf.getvalue()


def test_given_axes_keep_their_owners_settings(results):
    with matplotlib.rc_context({"font.size": 17, "lines.linewidth": 3, "lines.markersize": 9}):
        before, page = dict(matplotlib.rcParams), Figure((12, 9))
        axes = page.subplots(subplot_kw={"xlabel": "mine", "ylim": (1e-3, 1), "yscale": "log"})
        assert figure(results("sweep"), "ber", axes) is page
        assert dict(matplotlib.rcParams) == before
    assert tuple(page.get_size_inches()) == (12, 9) and not page.legends and not page.texts
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("mine", "Bit error rate")
    assert axes.get_ylim() == (1e-3, 1) and axes.get_legend().get_texts()[0].get_size() == 17
    assert drawn(axes)["stab+sds"].get_markersize() == 9
    assert drawn(axes, "predicted")["stab+sds"].get_linewidth() == 3


def test_every_kind_goes_into_given_axes(results):
    flight = results("pass")
    for kind in kinds([Run(flight)]):
        grid = Figure().subplots(
            {"pass": 4, "constellations": 2, "outage": 2}.get(kind, 1), squeeze=False
        )
        figure(flight, kind, grid)
        assert all(axes.has_data() and axes.get_xlabel() for axes in grid.flat)


def test_x_and_curves_are_chosen(results, axes):
    grid = results("grid")
    (chosen,) = figure(grid, "sum_rate", x=MODULATION, curves=POWER).axes
    assert [tick.get_text() for tick in chosen.get_xticklabels()] == ["qpsk", "gaussian"]
    expected = grid["sum_rate"].sel({"scheme": "stab", POWER: 50})
    assert_array_equal(drawn(chosen)["stab, tx_power_dbm = 50"].get_ydata(), expected)
    assert len(figure(grid.sel(scheme="zf"), "sum_rate", curves="scheme").axes) == 2
    figure(grid, "sum_rate", axes)
    looks = {(m.get_color(), m.get_marker(), m.get_fillstyle()) for m in drawn(axes).values()}
    assert len(looks) == 4


def test_a_variable_goes_along_x(results):
    flight = results("pass").squeeze()
    (axes,) = figure(flight, "sum_rate", x="fact_elevation_deg").axes
    expected = [flight["fact_elevation_deg"], flight["sum_rate"]]
    assert_array_equal(drawn(axes)["stab+sds"].get_xydata().T, expected)
    assert axes.get_xlabel() == "Elevation (degree)"
    with pytest.warns(InputWarning, match="sinr_db has no value at 2 of"):
        figure(results("sweep"), "ber", x="sinr_db")


def test_labels_and_styles_are_the_callers(results, axes):
    labels = {"stab": r"Ours, $\alpha$", POWER: "$P$", MODULATION: "M", "measured": None}
    figure(results("grid"), "sum_rate", axes, labels=labels, styles={"zf": {"color": "red"}})
    names = legend(axes.get_legend())
    assert names[2:] == [r"Ours, $\alpha$, M = qpsk", r"Ours, $\alpha$, M = gaussian", "predicted"]
    assert axes.get_xlabel() == "$P$" and drawn(axes)["zf, modulation = qpsk"].get_color() == "red"
    own = figure(
        {"$a": results("one drop"), "b": results("one drop")}, "sinr", labels={"stab+sds": "$x$"}
    )
    assert {r"\$a", "b"} <= set(legend(own.legends[0]))
    assert own.legends[0].get_title().get_text() == "$x$"
    with pytest.warns(InputWarning, match="Did you mean stab"):
        figure(results("grid"), "sinr", Figure().subplots(), labels={"stap": "ours"})


def test_names_stay_text_in_given_axes(results, axes):
    figure(results("cases"), "sum_rate", axes, x="scheme").draw_without_rendering()
    assert len(legend(axes.get_legend())) == 3 + 2
    with matplotlib.rc_context({"text.usetex": True}):
        assert plain(r"\input{a_b} 5%") == r"$\backslash$input\{a\_b\} 5\%"


@given(st.sets(st.text(max_size=6) | st.sampled_from(["zf", "stab", "rzf"]), max_size=30))
def test_no_two_schemes_share_a_look(names):
    looks = [tuple(look.values()) for look in scheme_styles(names).values()]
    assert len(set(looks)) == len(names)
    assert len({colour for colour, _ in looks}) == min(len(names), 12)


def test_nor_do_more_schemes_than_there_are_pairs():
    assert (
        len({tuple(look.values()) for look in scheme_styles(map(str, range(200))).values()}) == 200
    )


def test_many_schemes_along_x_are_all_named(results):
    names = [f"scheme {number}" for number in range(27)]
    many = results("one drop").isel(scheme=[0] * 27).assign_coords(scheme=names)
    (axes,) = figure(many, "sum_rate").axes
    assert [tick.get_text() for tick in axes.get_xticklabels()] == names
    assert len({(mark.get_color(), mark.get_marker()) for mark in drawn(axes).values()}) == 27


def test_a_line_of_the_callers_keeps_its_look_to_itself(results, axes):
    axes.plot([0, 1], "o", color="tab:blue")  # much like the look of stab+sds
    figure(results("one drop"), "sum_rate", axes)
    assert drawn(axes)["stab+sds"].get_marker() != "o"


def test_a_second_plot_in_the_same_axes_hides_nothing_and_looks_different(results, axes):
    for part in (slice(4, 5), slice(0, 3)):
        figure(results("sweep").isel({LEVEL: part}), "sum_rate", axes, x=LEVEL)
    marks = [line for line in axes.lines if (line.get_gid() or "").startswith("measured")]
    assert len({(mark.get_color(), mark.get_marker()) for mark in marks}) == 4
    assert axes.get_ylim()[1] > results("sweep")["sum_rate"].max()
    assert legend(axes.get_legend()).count("predicted") == 1


@pytest.mark.parametrize(
    ("counted", "bounds", "expected"),
    [
        ("11000", "auto", "00100"),
        ("10001", "auto", "01010"),
        ("00000", "auto", "10001"),
        ("11000", "all", "00111"),
    ],
)
def test_a_row_of_bounds_is_no_floor(results, counted, bounds, expected):
    stab = results("sweep").sel(scheme="stab+sds").sortby(LEVEL)
    stab["ber"] = stab["ber_high"].where(np.array(list(counted)) == "1") / 2
    shown = drawn(figure(stab, "ber", bounds=bounds).axes[0], "bound")["stab+sds"].get_ydata()
    assert "".join(str(int(np.isfinite(y))) for y in shown) == expected


def test_overlaid_bounds_stand_apart(results):
    stab = results("sweep").sel(scheme="stab+sds")
    page = figure({"a": stab, "b": stab}, "ber")
    one, other = drawn(page.axes[0], "bound").values()
    assert one.get_fillstyle() != other.get_fillstyle()
    first, second = (m.get_transform().transform((40, 1e-3)) for m in (one, other))
    assert abs(first - second)[0] >= one.get_markersize() / 72 * page.dpi
    assert not drawn(figure(stab, "ber", bounds="none").axes[0], "bound")


def test_the_capacity_is_one_line_and_one_column(small):
    changes = {"schemes": ["zf", "stab"], "run.capacity": True, f"sweep.{POWER}": [30, 50]}
    found = run(small(changes), threads=1)
    page = figure(found, "sum_rate")
    ((name, line),) = drawn(page.axes[0], "limit").items()
    assert_array_equal(line.get_ydata(), found["sum_capacity"][0])
    assert "predicted" in name and name in legend(page.legends[0])
    assert page.axes[0].get_ylim()[1] > found["sum_capacity"].max()
    assert f"{found['sum_capacity'][0, 1]:.2f}" in compact_text(Run(found).points)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"kind": "sumrate"}, "Did you mean sum_rate"),
        ({"kind": "bler"}, "nothing for"),
        ({"kind": "user_rates", "x": POWER}, "takes no x"),
        ({"x": "power"}, "Give one of scheme, waveform.modulation"),
        ({"curves": ["zf"]}, r"results\.sel"),
        ({"x": POWER, "curves": POWER}, "both"),
        ({"ax": Figure().subplots(3)}, "2 panels, and ax has 3"),
        ({"ax": Figure()}, "must be Matplotlib axes"),
        ({"labels": ["a"]}, "must be a dict"),
        ({"styles": {"zf": "red"}}, "must be like"),
        ({"styles": {"zf": {"color": "rde"}}}, "rde"),
        ({"bounds": True}, "must be"),
    ],
)
def test_bad_arguments_are_explained(results, options, message):
    with pytest.raises(InputError, match=message):
        figure(results("grid"), **{"kind": "sum_rate"} | options)


@pytest.mark.parametrize("shared", [True, False])
def test_panels_that_share_x_name_it_once(results, shared):
    upper, lower = Figure().subplots(2, sharex=shared)
    figure(results("sweep"), "ber", upper)
    figure(results("sweep"), "sum_rate", lower)
    assert (upper.get_xlabel(), lower.get_xlabel()) == (
        "" if shared else "Es/N0 (dB)",
        "Es/N0 (dB)",
    )
