"""Which axis of a sweep goes along x, which makes curves, and which makes panels."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from linksim.report import wording
from linksim.report.runs import Point, Run
from linksim.report.style import COLOURS, scheme_style, series_style

PASS_AXIS = "geometry.time_offset_s"
_LINES = ("-", "--", ":", "-.", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)))
_FILLS = ("full", "none", "left", "right", "top", "bottom")


@dataclass(frozen=True)
class Series:
    """The points that share a legend entry, and their look."""

    name: str
    color: str
    marker: str
    linestyle: Any = "-"
    fillstyle: str = "full"

    @property
    def markers(self) -> dict[str, Any]:
        """Arguments of `Axes.plot` for a measurement."""
        look = {"color": self.color, "marker": self.marker, "fillstyle": self.fillstyle}
        return look | {"linestyle": "none", "markeredgewidth": 0.7}

    @property
    def line(self) -> dict[str, Any]:
        """The same for a prediction."""
        return {"color": self.color, "linestyle": self.linestyle}


@dataclass
class Panel:
    """One pair of axes. Without a sweep, `axis` is None and the schemes go along x."""

    axis: str | None
    title: str
    curves: dict[Series, list[Point]] = field(default_factory=dict)

    def x(self, point: Point) -> Any:
        return point.setting(self.axis) if self.axis else point.scheme

    @property
    def places(self) -> list[Any]:
        return list(dict.fromkeys(self.x(p) for points in self.curves.values() for p in points))

    @property
    def numeric(self) -> bool:
        return _numeric(self.places)


def entries(curves: Iterable[Series]) -> dict[str, dict[str, Any]]:
    """Legend entries: each series' marker on its line."""
    return {series.name: series.markers | series.line for series in curves}


def by_scheme(runs: Sequence[Run]) -> dict[Series, list[Point]]:
    """A series for each scheme of each run. Runs differ in line and fill, or else in colour."""
    one_scheme = len({scheme for run in runs for scheme in run.values("scheme")}) == 1
    found: dict[Series, list[Point]] = {}
    for number, run in enumerate(runs):
        for scheme in run.values("scheme"):
            name, look = f"{run.name}: {scheme}" if len(runs) > 1 else scheme, scheme_style(scheme)
            if one_scheme and len(runs) > 1:
                look["color"] = series_style(number)["color"]
            series = Series(
                name, **look, linestyle=_LINES[number % 6], fillstyle=_FILLS[number % 6]
            )
            found[series] = [point for point in run.points if point.scheme == scheme]
    return found


def arrange(runs: Sequence[Run]) -> list[Panel]:
    """Runs share a panel where their settings of every other swept key agree."""
    along = _x_axes(runs)
    others = {
        x: list(dict.fromkeys(a for run in runs if along[run] == x for a in _swept(run) if a != x))
        for x in along.values()
    }
    curves = by_scheme(runs)
    spare = others[along[runs[0]]]
    if len(curves) == 1 and spare and len(runs[0].values(spare[0])) <= len(COLOURS):
        curves = _by_value(runs[0], spare.pop(0))
    panels: dict[tuple, Panel] = {}
    for series, points in curves.items():
        for point in points:
            x = along[point.run]
            title = wording.place({axis: point.setting(axis) for axis in others[x]})
            panel = panels.setdefault((x, title), Panel(x, title))
            panel.curves.setdefault(series, []).append(point)
    return list(panels.values())


def _by_value(run: Run, axis: str) -> dict[Series, list[Point]]:
    """With one scheme, a second axis can make the curves."""
    return {
        Series(f"{run.points[0].scheme}, {wording.place({axis: value})}", **series_style(number)): [
            point for point in run.points if point.where[axis] == value
        ]
        for number, value in enumerate(run.values(axis))
    }


def _x_axes(runs: Sequence[Run]) -> dict[Run, str | None]:
    """A run without a sweep joins the others at its own setting, if it has one."""

    def merit(axis: str) -> tuple:
        sweeps = [run.values(axis) for run in runs if axis in _swept(run)]
        return len(sweeps), axis == PASS_AXIS, _numeric(sweeps[0]), len(sweeps[0])

    ranked = sorted(dict.fromkeys(a for run in runs for a in _swept(run)), key=merit, reverse=True)
    along = {}
    for run in runs:
        fitting = _swept(run) or [a for a in ranked if run.points[0].setting(a) is not None]
        along[run] = next((axis for axis in ranked if axis in fitting), None)
    return along


def _swept(run: Run) -> list[str]:
    return [axis for axis in run.axes if len(run.values(axis)) > 1]


def _numeric(values: Sequence[Any]) -> bool:
    return all(type(value) in (int, float) for value in values)
