"""Legends fit the page, cover no data, and say once what all curves share."""

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from linksim import InputWarning, figure

COLUMN_IN = (3.5, 2.6)
MODULATION = "waveform.modulation"


def words(legend):
    return legend.get_title().get_text(), [text.get_text() for text in legend.get_texts()]


def overlaid(results, count, name="run"):
    one = results("sweep").sel(scheme="stab+sds")
    return {f"{name} {number}": one for number in range(count)}


def ink_under_the_legend(axes):
    """Whether the legend's place has anything in it, from the pixels of the page without it."""
    canvas = FigureCanvasAgg(axes.figure)
    axes.grid(False)
    canvas.draw()
    box = axes.get_legend().get_window_extent()
    axes.figure.set_layout_engine("none")
    axes.get_legend().set_visible(False)
    canvas.draw()
    (left, foot), (right, top) = box.get_points().round().astype(int)
    return (np.asarray(canvas.buffer_rgba())[::-1][foot:top, left:right] < 255).any()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("kind", "curves", "name", "size_in", "layout"),
    [
        ("ber", 4, "run", COLUMN_IN, "constrained"),
        ("ber", 12, "run", COLUMN_IN, None),
        (
            "user_rates",
            2,
            "a name that is much too long for one line of a column" * 2,
            COLUMN_IN,
            "tight",
        ),
        ("sum_rate", 12, "a longer name", (7.16, 2.6), "constrained"),
    ],
)
def test_it_is_on_the_page_and_covers_nothing(results, kind, curves, name, size_in, layout):
    axes = Figure(size_in, layout=layout).subplots()
    page = figure(overlaid(results, curves, name), kind, axes)
    assert not ink_under_the_legend(axes)
    box = axes.get_legend().get_window_extent()
    assert page.bbox.contains(*box.min) and page.bbox.contains(*box.max)
    assert tuple(page.get_size_inches()) == size_in and axes.bbox.height > page.bbox.height / 4


def test_it_stays_inside_where_there_is_room_and_avoids_the_callers_own_data(results):
    for shaded in (False, True):
        axes = Figure((7, 5)).subplots()
        axes.axvspan(-50, 40, color="pink") if shaded else None
        figure(results("sweep"), "sum_rate", axes)
        assert axes.get_legend().get_window_extent().overlaps(axes.bbox) != shaded


def test_axes_placed_by_hand_give_up_their_own_room(results):
    axes = Figure(COLUMN_IN).add_axes((0.2, 0.2, 0.75, 0.75))
    figure(overlaid(results, 6), "ber", axes)
    assert axes.get_legend().get_window_extent().y0 >= -0.5
    assert axes.get_position().y1 == pytest.approx(0.95)


def test_a_legend_that_cannot_fit_says_so(results):
    with pytest.warns(InputWarning, match="Enlarge the figure") as caught:
        figure(
            overlaid(results, 12, "a long name " * 3),
            "sinr",
            Figure((3, 2)).add_axes((0.2, 0.2, 0.7, 0.7)),
        )
    assert caught[0].filename == __file__


def test_what_all_curves_share_is_said_once(results):
    zf, stab = (results("grid").sel(scheme=name) for name in ("zf", "stab"))
    title, names = words(figure(zf, "sum_rate").legends[0])
    assert (title, {*names}) == ("zf, by modulation", {"qpsk", "gaussian", "measured", "predicted"})
    axes = Figure((7, 5)).subplots()
    figure(zf, "sum_rate", axes, labels={"zf": "$Z$", MODULATION: "M"})
    title, names = words(axes.get_legend())
    assert title == "$Z$" and "M = qpsk" in names
    figure(stab, "sum_rate", axes)  # now they share nothing
    title, names = words(axes.get_legend())
    assert title == "" and {"$Z$, M = qpsk", "stab, modulation = qpsk"} <= {*names}


def test_a_long_label_with_mathematics_is_wrapped_between_its_formulas(results):
    label = r"a proposal with $\alpha = 0.5 + x$ and " * 4
    page = figure(results("sweep"), "sinr", labels={"stab+sds": label})
    assert page.legends[0].get_window_extent().width <= page.bbox.width
    (shown,) = (name for name in words(page.legends[0])[1] if "proposal" in name)
    assert shown.split() == label.split() and shown.count(r"$\alpha = 0.5 + x$") == 4


def test_the_curves_of_one_scheme_can_be_told_apart(results):
    (legend,) = figure(results("grid").sel(scheme="zf"), "sum_rate").legends
    first, second = legend.legend_handles[:2]
    assert first.get_color() != second.get_color() and first.get_marker() != second.get_marker()
