"""What tables and plots say of further satellites."""

from collections.abc import Sequence

from linksim.report import wording
from linksim.report.fact_sheet import span
from linksim.report.runs import Point

_MODES = {
    "interfering": (
        "the default, in which each further satellite serves terminals of its own and only "
        'interferes with ours. It helps them under "coherent" or "stacked"'
    ),
    "coherent": "all send the same data to the same users, and each precodes alone",
    "stacked": "one precoder uses all their arrays as one",
}


def table_notes(points: Sequence[Point]) -> list[str]:
    """How many send, what each mode means, and why a prediction is blank."""
    if not (several := _with_several(points)):
        return []
    notes = [f"{_count(several, points)}, each with the full power."]
    notes += [f'satellites.mode = "{mode}": {_MODES[mode]}.' for mode in _modes(several)]
    return [*notes, *_hearing(several), *blank_prediction_notes(several)]


def plot_notes(points: Sequence[Point]) -> list[str]:
    if not (several := _with_several(points)):
        return []
    modes = " or ".join(_modes(several))
    note = f"{_count(several, points)} ({modes}), each with the full power."
    caveat = " If they cooperate, a terminal hears all at full gain, which no single dish can do."
    return [note + caveat * bool(_hearing(several))]


def blank_prediction_notes(points: Sequence[Point]) -> list[str]:
    reasons = _texts(points, "fact_analytic_prediction")
    return [f"A prediction is blank: {reason.removeprefix('none: ')}." for reason in reasons]


def _with_several(points: Sequence[Point]) -> list[Point]:
    return [point for point in points if point["fact_satellites"] > 1]


def _count(several: Sequence[Point], points: Sequence[Point]) -> str:
    where = f" at {len(several)} of {len(points)} points" * (len(several) < len(points))
    return f"{span([point['fact_satellites'] for point in several])} satellites send{where}"


def _modes(points: Sequence[Point]) -> list[str]:
    return _texts(points, "fact_satellites_mode")


def _hearing(points: Sequence[Point]) -> list[str]:
    return [
        f"Under {wording.listed(_modes([p for p in points if p['fact_terminal_hears'] == text]))} "
        f"sending, a terminal hears {text}."
        for text in _texts(points, "fact_terminal_hears")
    ]


def _texts(points: Sequence[Point], fact: str) -> list[str]:
    """The distinct values of a fact, which is NaN or empty where it does not apply."""
    return wording.distinct(point[fact] for point in points if isinstance(point[fact], str))
