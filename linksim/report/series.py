"""The curves of a plot: which points share a legend entry, and their style."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from linksim.report import wording
from linksim.report.legend_names import curve_name
from linksim.report.runs import Point, Run
from linksim.report.series_styles import Pair, pair, scheme_styles, series_styles

STYLE_KEYS = ("color", "marker", "linestyle", "fillstyle")
_LINES = ("-", "--", ":", "-.", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)))
_FILLS = ("full", "none", "left", "right", "top", "bottom")


@dataclass(frozen=True)
class Choices:
    """What the caller of `linksim.figure` asked for."""

    x: str | None = None
    curves: Sequence[str] | None = None
    bounds: Literal["auto", "all", "none"] = "auto"
    styles: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    taken: Sequence[Pair] = ()
    """The styles of what the axes hold already."""


@dataclass(frozen=True)
class Series:
    """The points that share a legend entry, and their style."""

    name: str
    variant: str
    """The name without the scheme."""
    color: Any = field(compare=False)
    marker: Any = field(compare=False)
    linestyle: Any = field(compare=False)
    fillstyle: str = field(compare=False)

    @property
    def markers(self) -> dict[str, Any]:
        """Arguments of `Axes.plot` for a measurement."""
        look = {"color": self.color, "marker": self.marker, "fillstyle": self.fillstyle}
        return look | {"linestyle": "none", "markeredgewidth": 0.7}

    @property
    def line(self) -> dict[str, Any]:
        """Arguments of `Axes.plot` for a prediction."""
        return {"color": self.color, "linestyle": self.linestyle}


def entries(curves: Iterable[Series]) -> dict[str, dict[str, Any]]:
    """Legend entries: each series' marker on its line."""
    return {series.name: series.markers | series.line for series in curves}


def by_scheme(
    runs: Sequence[Run], choices: Choices, keys: Sequence[str] = ()
) -> dict[Series, list[Point]]:
    """A series for each scheme of each run, at each setting of `keys`.

    Schemes differ in colour and marker, and the variants of one in line and fill. With one scheme,
    or more variants than fills, every series has a colour and marker of its own.
    """
    groups: dict[tuple[Run, str, str], list[Point]] = {}
    for run in runs:
        for point in run.points:
            place = wording.place({key: point.setting(key) for key in keys})
            groups.setdefault((run, point.scheme, place), []).append(point)
    variants = list(dict.fromkeys((run, place) for run, _, place in groups))
    one_scheme = len({scheme for _, scheme, _ in groups}) == 1
    apart = len(variants) > (1 if one_scheme else len(_FILLS))
    chosen = [style for style in choices.styles.values() if {"color", "marker"} <= set(style)]
    taken = [*choices.taken, *(pair(style["color"], style["marker"]) for style in chosen)]
    # Dealt over whole studies, so that a scheme keeps its look in a selection.
    schemes = scheme_styles((name for run in runs for name in run.all_schemes), taken)
    own = series_styles(len(groups) * apart, taken)
    found = {}
    for number, ((run, scheme, place), points) in enumerate(groups.items()):
        line = (runs.index(run) if apart else variants.index((run, place))) % len(_FILLS)
        source = run.name * (len(runs) > 1)
        settings = [wording.place({key: points[0].setting(key)}) for key in keys]
        name = curve_name(source, scheme, settings)
        look = own[number] if apart else schemes[scheme]
        variant = ", ".join(filter(None, (source, place)))
        series = Series(name, variant, **look, linestyle=_LINES[line], fillstyle=_FILLS[line])
        for key in (scheme, source, place, name):
            series = replace(series, **choices.styles.get(key, {}))
        found[series] = points
    return found
