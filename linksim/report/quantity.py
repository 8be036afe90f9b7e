"""What goes along y, and the range of that axis."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from linksim.report.runs import Point

# How far under the lowest measurement or bound a computed value may pull an axis.
_UNDER_DB, _PREDICTED_DECADES, _SEMI_ANALYTIC_DECADES = 10, 0.5, 2
_ARROW = 0.1  # of the axis: the room under a bound


@dataclass(frozen=True)
class Quantity:
    """The names of the variables on a y axis.

    Without `measured`, `predicted` names a fact of the scenario rather than a prediction.
    """

    label: str
    measured: str = ""
    predicted: str = ""
    semi_analytic: str = ""
    scale: Literal["from zero", "free", "dB", "log"] = "from zero"
    convert: Callable[[float], float] = float
    limit: str = ""
    """A prediction that holds for every scheme."""
    over_reuse: bool = False
    """Whether it is divided by the reuse factor, which a lone cell does not have."""

    def estimates(self, points: Sequence[Point], name: str) -> np.ndarray:
        """[value | low | high, point]"""
        found = np.array([list(map(self.convert, point.estimate(name))) for point in points]).T
        return found / [point.reuse_factor for point in points] if self.over_reuse else found

    def in_use(self, points: Sequence[Point]) -> bool:
        return bool(np.isfinite(self.estimates(points, self.measured)).any())

    def range(self, points: Sequence[Point]) -> tuple[float, float]:
        """The range of the y axis.

        It holds every measurement and bound; error rates get whole decades.
        """
        value, _, high = self.estimates(points, self.measured)
        names = self.measured, self.predicted, self.semi_analytic, self.limit
        measured, predicted, semi, limit = (self._seen(self.estimates(points, n)) for n in names)
        marks = self._seen(np.asarray(np.where(np.isnan(value), high, value)))
        bounds = self._seen(high[np.isnan(value)])
        everything = np.concatenate([measured, predicted, semi, limit])
        if not everything.size:
            return 0.1, 1
        low, top = float(everything.min()), float(everything.max())
        if self.scale == "log":
            if (self.estimates(points, self.predicted) == 0).any():  # too small for a float
                low = 0
            under = _SEMI_ANALYTIC_DECADES if semi.size else _PREDICTED_DECADES
            lowest = marks.min(initial=top)
            return _decades(min(max(low, lowest / 10**under), lowest), top, bounds)
        if self.scale == "from zero":
            top = max(1.06 * top, 0.1)
            return -0.025 * top, top  # so that a marker at zero is whole
        if self.scale == "dB" and measured.size:
            low = max(low, measured.min() - _UNDER_DB)
        margin = max(0.06 * (top - low), 0.5)
        return min(low - margin, bounds.min(initial=np.inf) - _ARROW * (top - low)), top + margin

    def _seen(self, numbers: np.ndarray) -> np.ndarray:
        return numbers[np.isfinite(numbers) & ((numbers > 0) | (self.scale != "log"))]


def _decades(low: float, high: float, bounds: np.ndarray) -> tuple[float, float]:
    head = min(np.ceil(np.log10(high)), 0)
    foot = min(np.floor(np.log10(low) + 1e-9), head - 1)
    if np.log10(bounds.min(initial=np.inf)) - foot < _ARROW * (head - foot):
        foot -= 1
    margin = 0.03 * (head - foot)
    return 10 ** (foot - margin), 10 ** (head + margin)
