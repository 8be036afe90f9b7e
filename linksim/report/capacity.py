"""The sum capacity: one predicted line for all the schemes of a panel."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from linksim.report.arrange import Panel
from linksim.report.runs import Point

NAME = "sum capacity (predicted)"
_DASHES = ((0, (6, 2)), (0, (1, 1.5)), (0, (6, 1.5, 1, 1.5)), (0, (3, 3)), (0, (6, 1, 1, 1, 1, 1)))


def draw(axes: Axes, panel: Panel, variable: str) -> dict[str, dict[str, Any]]:
    """Draw the capacity and return its legend entries. Each distinct capacity gets a line."""
    variants: dict[str, dict[Any, Point]] = {}
    for series, points in panel.curves.items():
        # The schemes share their drops, so the one that ran the most knows the limit best.
        for point in (point for point in points if np.isfinite(point[variable])):
            best = variants.setdefault(series.variant, {})
            place = tuple(point.where.values())
            best[place] = max(best.get(place, point), point, key=lambda p: p["drops"])
    lines: dict[tuple, str] = {}
    for variant, best in variants.items():
        lines.setdefault(tuple((panel.x(p), p[variable]) for p in best.values()), variant)
    legend: dict[str, dict[str, Any]] = {}
    for number, (line, variant) in enumerate(lines.items()):
        name = f"{variant}: " * (len(lines) > 1) + NAME
        legend[name] = {"color": "black", "linestyle": _DASHES[number % len(_DASHES)]}
        if panel.axis is None or len(panel.places) == 1:
            axes.axhline(line[0][1], **legend[name], gid=f"limit:{name}")
        else:
            axes.plot(*_vertices(panel, line), **legend[name], gid=f"limit:{name}")
    return legend


def _vertices(panel: Panel, line: tuple) -> np.ndarray:
    """The line's vertices [x or y, vertex].

    Over a text label the capacity is a horizontal stroke.
    """
    if panel.numeric:
        return np.array(sorted(line), float).T
    places = panel.places
    return np.array([(places.index(x) + dx, y) for x, y in line for dx in (-0.45, 0.45, np.nan)]).T
