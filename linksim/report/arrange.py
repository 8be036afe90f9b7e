"""Which axis of a sweep goes along x, which makes curves, and which makes panels."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from channels.errors import InputError, InputWarning
from linksim.report import wording
from linksim.report.runs import Point, Run, all_points
from linksim.report.series import Choices, Series, by_scheme
from linksim.report.style import COLOURS
from linksim.scenario.model import CASE_AXIS

PASS_AXIS = "geometry.time_offset_s"


@dataclass
class Panel:
    """One pair of axes."""

    axis: str | None
    """The key or the variable along x. If None, the schemes go there."""
    along: str | None
    """The axis of the sweep that a curve follows."""
    title: str
    curves: dict[Series, list[Point]] = field(default_factory=dict)

    def x(self, point: Point) -> Any:
        if self.axis is None:
            return point.scheme
        return point[self.axis] if self.axis in point.run.arrays else point.setting(self.axis)

    @property
    def points(self) -> list[Point]:
        return [point for points in self.curves.values() for point in points]

    @property
    def places(self) -> list[Any]:
        return list(dict.fromkeys(map(self.x, self.points)))

    @property
    def numeric(self) -> bool:
        return is_numeric(self.places)

    @property
    def x_label(self) -> str:
        run = self.points[0].run
        if self.axis not in run.arrays:
            return wording.axis_name(self.axis) if self.axis else ""
        return wording.variable_name(self.axis, run.dataset.variables[self.axis].attrs)


def arrange(runs: Sequence[Run], choices: Choices, one_panel: bool = False) -> list[Panel]:
    """Runs share a panel where their settings of every other swept key agree."""
    keys = _curve_keys(runs, choices)
    along = _x_axes(runs, keys)
    shown = dict(along)
    if choices.x is not None:
        along = {run: _followed(run, choices.x, along[run]) for run in runs}
        shown = dict.fromkeys(runs, None if choices.x == "scheme" else choices.x)
    others: dict[str | None, list[str]] = {x: [] for x in shown.values()}
    for run in runs:
        known = (along[run], *keys, *others[shown[run]])
        others[shown[run]] += [axis for axis in _swept(run) if axis not in known]
    spare = others[shown[runs[0]]]
    if choices.curves is None and spare:
        if one_panel:
            keys = spare.copy()
        elif len(runs) == len(runs[0].values("scheme")) == 1:
            keys = spare[:1] * (len(runs[0].values(spare[0])) <= len(COLOURS))
        del spare[: len(keys)]
    panels: dict[tuple, Panel] = {}
    for series, points in by_scheme(runs, choices, keys).items():
        for point in points:
            x = shown[point.run]
            title = wording.place({axis: point.setting(axis) for axis in others[x]})
            panel = Panel(x, along[point.run], title)
            if not (isinstance(place := panel.x(point), float) and not math.isfinite(place)):
                panels.setdefault((x, title), panel).curves.setdefault(series, []).append(point)
    if not panels:
        raise InputError(f"x = {choices.x!r} has no value at any point. Choose another.")
    if lost := len(all_points(runs)) - sum(len(panel.points) for panel in panels.values()):
        message = f"{choices.x} has no value at {lost} of the points, so they are not drawn."
        warnings.warn(message, InputWarning, stacklevel=5)
    return list(panels.values())


def is_numeric(values: Sequence[Any]) -> bool:
    return all(type(value) in (int, float) for value in values)


def _curve_keys(runs: Sequence[Run], choices: Choices) -> list[str]:
    keys = [key for key in choices.curves or () if key != "scheme"]
    swept = list(dict.fromkeys(axis for run in runs for axis in run.axes))
    for key in keys:
        if key == choices.x:
            raise InputError(f"{key} cannot be both x and curves. Keep one.")
        if key not in swept:
            raise InputError(
                f"curves takes what these results vary: {', '.join(['scheme', *swept])}; not "
                f"{key!r}. To draw only some curves, select them: results.sel(scheme=[...])."
            )
    return keys


def _followed(run: Run, x: str, default: str | None) -> str | None:
    """The axis of a run's sweep that the chosen x stands for."""
    if x == "scheme":
        return None
    if x in run.arrays:
        return default
    if x not in run.axes and any(x in keys for keys in run.cases.values()):
        return CASE_AXIS
    if run.points[0].setting(x) is None:
        raise InputError(
            f"x = {x!r} is not in these results. Give one of {', '.join(['scheme', *run.axes])}, "
            "another key that they set, or a variable such as sinr_db or fact_elevation_deg."
        )
    return x


def _x_axes(runs: Sequence[Run], curves: Sequence[str]) -> dict[Run, str | None]:
    """A run without a sweep joins the others at its own setting, if it has one."""

    def merit(axis: str) -> tuple:
        sweeps = [run.values(axis) for run in runs if axis in _swept(run)]
        return len(sweeps), axis == PASS_AXIS, is_numeric(sweeps[0]), len(sweeps[0])

    free = {run: [axis for axis in _swept(run) if axis not in curves] for run in runs}
    ranked = sorted(dict.fromkeys(a for run in runs for a in free[run]), key=merit, reverse=True)
    along = {}
    for run in runs:
        fitting = free[run] or [a for a in ranked if run.points[0].setting(a) is not None]
        along[run] = next((axis for axis in ranked if axis in fitting), None)
    return along


def _swept(run: Run) -> list[str]:
    return [axis for axis in run.axes if len(run.values(axis)) > 1]
