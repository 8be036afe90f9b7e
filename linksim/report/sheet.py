"""Where a plot is drawn: in a new figure, or in axes that the caller gives."""

import re
from collections.abc import Mapping, Sequence
from typing import Any
from weakref import WeakKeyDictionary

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from channels.errors import InputError
from linksim.report import wording
from linksim.report.canvas import PANEL_IN, canvas, lay_out
from linksim.report.legend import add_legend
from linksim.report.legend_names import CurveName, shortened
from linksim.report.style import GREY, Typeset, plain

Legend = Mapping[str, dict[str, Any]]
"""Each entry's name, with the arguments of a line."""

_NAMES: WeakKeyDictionary[Any, tuple[str, tuple[str, ...]]] = WeakKeyDictionary()
"""The name and its parts behind each entry in a caller's axes, which a later plot may share."""


class Sheet:
    """A new figure, which grows to fit what is drawn. `open` it, draw, then `finish` it."""

    most_panels = 12
    caveat = ""
    """What must be said on any page, such as that the results are partial."""

    def __init__(self, labels: Mapping[str, str | None] | None = None, legend: bool = True) -> None:
        self.labels, self.legend = labels or {}, legend
        self.unused = set(self.labels)
        # A swept key is shown by its name on an axis, and by its last part before a value.
        self._keys = {
            shown: key
            for key in self.labels
            for shown in (wording.axis_name(key), key.rpartition(".")[2] + " = ")
        } | {key: key for key in self.labels}

    def open(
        self, titles: Sequence[str], columns: int = 3, panel_in: tuple[float, float] = PANEL_IN
    ) -> list[Axes]:
        self.figure, self.grid = canvas(list(map(self.text, titles)), columns, panel_in)
        return self.grid

    def name_axes(self, axes: Axes, x: str, y: str) -> None:
        """A label that is there already stays."""
        x, y = plain(self.text(x)), plain(self.text(y))
        axes.set(xlabel=axes.get_xlabel() or x, ylabel=axes.get_ylabel() or y)

    def finish(self, legend: Legend, note: str = "") -> Figure:
        entries, parts = self._entries(legend), self._parts(legend)
        title, short = shortened(parts.values())
        named = {short.get(parts.get(name, ()), name): look for name, look in entries.items()}
        note = f"{self.caveat} {note}".strip()
        return lay_out(self.figure, named if self.legend else {}, note, legend_title=title)

    def text(self, ours: str) -> str:
        """The caller's label for the whole text, or for each name in it. None hides it all."""
        if not self._keys:
            return ours
        names = "|".join(
            re.escape(shown) + ("" if shown.endswith(" = ") else r"(?=$|[:,] | \()")
            for shown in sorted(self._keys, key=len, reverse=True)
        )
        parts = re.split(f"(?:^|(?<=[:,] ))({names})", ours, flags=re.MULTILINE)
        if len(parts) == 1:
            return ours
        parts[::2] = ["\n".join(map(plain, part.split("\n"))) for part in parts[::2]]
        for place in range(1, len(parts), 2):
            shown, key = parts[place], self._keys[parts[place]]
            self.unused.discard(key)
            label = self.labels[key]
            parts[place] = label and label + " = " * shown.endswith(" = ")
        return "" if None in parts else Typeset("".join(parts))

    def _entries(self, legend: Legend) -> Legend:
        named = {self.text(name): look for name, look in legend.items()}
        return {name: look for name, look in named.items() if name}

    def _parts(self, legend: Legend) -> dict[str, tuple[str, ...]]:
        """Each curve's name as it is shown, with its parts. A label for several is one part."""
        found = {}
        for name in legend:
            if isinstance(name, CurveName) and (shown := self.text(name)):
                parts = tuple(map(self.text, name.parts))
                apart = all(part and plain(part) in plain(shown) for part in parts)
                found[shown] = parts if apart and name not in self.labels else (shown,)
        return found


class GivenAxes(Sheet):
    """The caller's axes. Their page, and whatever they hold already, stay as they are."""

    most_panels = 10_000

    def __init__(self, grid: list[Axes], labels: Mapping[str, str | None], legend: bool) -> None:
        super().__init__(labels, legend)
        self.grid = grid
        self._by_hand = [(axes, _limits_set_by_hand(axes)) for axes in grid]

    def open(
        self, titles: Sequence[str], columns: int = 3, panel_in: tuple[float, float] = PANEL_IN
    ) -> list[Axes]:
        if len(titles) != len(self.grid):
            raise InputError(
                f"This plot has {len(titles)} panel{'s' * (len(titles) > 1)}, and ax has "
                f"{len(self.grid)}. Give that many axes, select part of the results with .sel, "
                "or choose x and curves."
            )
        for axes, title in zip(self.grid, titles, strict=True):
            if title and not axes.get_title():
                shown = self.text(title)
                lines = [shown] if isinstance(shown, Typeset) else shown.split("\n")
                axes.set_title("\n".join(map(plain, lines)))
        return self.grid

    def name_axes(self, axes: Axes, x: str, y: str) -> None:
        """Of panels that share x, only those that show its numbers get its name."""
        inner = len(axes.get_shared_x_axes().get_siblings(axes)) > 1 and not axes.get_xticklabels()
        super().name_axes(axes, "" if inner else x, y)

    def finish(self, legend: Legend, note: str = "") -> Figure:
        """Entries are empty lines with labels, so the caller's own `legend()` finds them too."""
        for axes, limits in self._by_hand:
            axes.set(**limits)
        first = self.grid[0]
        if self.caveat:
            first.annotate("partial results", (0.02, 0.02), xycoords="axes fraction", color=GREY)
        known = {(line.get_label(), line.get_color(), line.get_marker()) for line in first.lines}
        parts = self._parts(legend)
        for name, look in self._entries(legend).items():
            if (plain(name), look["color"], look.get("marker", "None")) not in known:
                (line,) = first.plot([], [], **look, label=plain(name), scalex=False, scaley=False)
                _NAMES[line] = name, parts.get(name, ())
        if self.legend:
            _add_legend(first)
        figure: Any = first.figure
        return figure.figure  # the whole page, if these axes are in a subfigure


def _add_legend(axes: Axes) -> None:
    """Of everything in the axes that has a label: the caller's own lines too."""
    handles, labels = axes.get_legend_handles_labels()
    names = [_NAMES.get(h, (Typeset(label), ())) for h, label in zip(handles, labels, strict=True)]
    title, short = shortened(parts for _, parts in names if parts)
    if handles:
        shown = (short.get(parts, name) for name, parts in names)
        add_legend(axes, list(zip(handles, shown, strict=True)), title)


def _limits_set_by_hand(axes: Axes) -> dict[str, tuple[float, float]]:
    """The axis limits that the caller has fixed. A y range that linksim set may still grow."""
    found = {} if axes.get_autoscalex_on() else {"xlim": axes.get_xlim()}
    lines = (line for twin in axes.get_shared_y_axes().get_siblings(axes) for line in twin.lines)
    if not axes.get_autoscaley_on() and not any(":" in (line.get_gid() or "") for line in lines):
        found["ylim"] = axes.get_ylim()
    return found
