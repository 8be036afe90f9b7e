from itertools import combinations

import pytest

from linksim.report.canvas import PANEL_IN, canvas, lay_out
from linksim.report.style import DPI, MEASURED, paper_style, plain, render


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("name", "panels"),
    [("zf", 1), ("zf", 5), ("W" * 300, 1), ("a long name " * 9, 5), (r"_$\nosuch{$" * 9, 1)],
)
def test_labels_stay_apart_and_on_the_page_and_take_no_room_from_panels(name, panels):
    with paper_style():
        figure, grid = canvas([name] * panels)
        for axes in grid:
            axes.set_xticks([0.1, 0.9], [plain(name[:30])] * 2, rotation=40, ha="right")
        lay_out(figure, {f"{number} {name}": MEASURED for number in range(12)}, note=name)
        parts = [part.get_tightbbox() for part in (*grid, *figure.legends, *figure.texts)]
    assert len(parts) == panels + 2
    assert all(figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max) for box in parts)
    assert not any(one.overlaps(other) for one, other in combinations(parts, 2))
    assert all((axes.bbox.size / DPI / PANEL_IN > 0.95).all() for axes in grid)


def test_saving_a_figure_does_not_move_it():
    with paper_style():
        figure = lay_out(canvas(["title"])[0], {"name": MEASURED})
    first = render(figure, "png")
    render(figure, "pdf")
    assert render(figure, "png") == first
