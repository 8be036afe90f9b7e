"""The one short table: the columns that matter for a run, as many as there is room for."""

from collections.abc import Callable, Sequence

from linksim.report import tables, wording
from linksim.report.runs import Point
from linksim.report.tables import ColumnGroup, Contents, Formatter, ResultsTable
from linksim.report.wording import BLANK, fixed

_MARKS = {
    "±": "±: covers the 95 % interval.",
    "pred.": "pred.: predicted by formula.",
    "<": '"<": upper bound.',
}
_MARKS_NOTE = "  ".join(_MARKS.values())
_SINGULAR = "Some drops have users that the precoder cannot tell apart: see singular_share."
# From left to right, by each group's title or else its first heading.
_ORDER = (
    *("Shannon sum rate", tables.SHANNON_MBPS[0], tables.SYSTEM, "Capacity", tables.ALL_TERMINALS),
    *("SINR", "Throughput", "BLER", "BER"),
    *("Semi-analytic", tables.BACKOFF[0], tables.POWERS[0], tables.TUNED[0], "drops"),
)


def compact_table(
    points: Sequence[Point], fits: Callable[[Sequence[ColumnGroup]], bool] = lambda groups: True
) -> ResultsTable:
    """The main columns, as many as fit. `fits` says if there is room for some groups of them."""
    drops = _drops_note(points)
    keys, groups, notes = tables.tabulate(points, _by_importance(points), [drops, _MARKS_NOTE])
    groups = [_without_repeats(group, keys) for group in groups]
    kept, hidden = groups[:1], []
    for group in groups[1:]:
        if fits([*keys, *kept, group]):
            kept.append(group)
        else:
            hidden.append(_name(group))
    notes[notes.index(_MARKS_NOTE)] = _marks_note(kept)
    if hidden:
        notes.append(f"Left out for lack of room: {'; '.join(hidden)}.")
    kept.sort(key=lambda group: _ORDER.index(group.title or next(iter(group.columns))))
    headings = {name for group in kept for name in group.columns}
    if "singular" not in headings:
        notes = [_SINGULAR if note == tables.SINGULAR_NOTE else note for note in notes]
    if "5th pct." in headings:
        notes.append("starved: never served.  5th pct.: of the terminals' Shannon rates, bit/s/Hz.")
    return ResultsTable(keys, kept, list(filter(None, notes)))


def _without_repeats(group: ColumnGroup, keys: Sequence[ColumnGroup]) -> ColumnGroup:
    """Without a reuse factor that only repeats the swept number of colours."""
    if group.title != tables.SYSTEM:
        return group
    swept = [column for key in keys for column in key.columns.items()]
    return ColumnGroup(group.title, dict(c for c in group.columns.items() if c not in swept))


def _name(group: ColumnGroup) -> str:
    if group.title == tables.SHANNON_MBPS[0]:
        return f"{group.title} Mbit/s"
    return group.title or next(iter(group.columns))


def _marks_note(groups: Sequence[ColumnGroup]) -> str:
    """What the marks mean that these columns have."""
    shown = " ".join(" ".join([name, *texts]) for g in groups for name, texts in g.columns.items())
    return "  ".join(meaning for mark, meaning in _MARKS.items() if mark in shown)


def _drops_note(points: Sequence[Point]) -> str:
    drops = sorted({point["drops"] for point in points})
    span = " to ".join(dict.fromkeys(map(str, (drops[0], drops[-1]))))
    return f"Drops at each point: {span}. A drop is one random draw of users and channels."


def _by_importance(points: Sequence[Point]) -> Contents:
    """The columns in order: what the link delivers, what the scenario asks for, then the rest."""
    coded = any(point.coded for point in points)
    ber = _counted("BER", "ber", None if coded else "bit_errors")
    bler = _counted("BLER", "bler", "block_errors")
    if by_ebn0 := all(point.setting("link.ebn0_db") is not None for point in points):
        # Eb/N0 is the axis of an error-rate curve.
        yield "", ber | {"pred.": _predicted_ber}
        yield "", bler
    if coded:
        yield "Throughput", {"Mbit/s": _with_margin("throughput_mbps", 1)}
        yield from _terminals(points)
        if not by_ebn0:
            yield "", bler
    yield (
        "Shannon sum rate",
        {
            "bit/s/Hz": _with_margin("sum_rate", 2),
            "pred.": lambda p: fixed(p["sum_rate_analytic"], 2),
        },
    )
    if not coded:
        yield from _terminals(points)
    system = tables.SYSTEM, tables.system(lambda estimate: wording.margin(estimate, 2))
    if has_colours := any(point.reuse_factor > 1 for point in points):
        yield system
    yield "Capacity", {"pred.": tables.capacity}
    yield tables.TUNED
    if not by_ebn0:
        yield "", ber
    yield "Semi-analytic", {"BER": lambda p: tables.semi_analytic(p).partition(" [")[0]}
    yield tables.POWERS
    effort = tables.effort(points)
    if "singular" in effort or len({point["drops"] for point in points}) > 1:
        yield "", {name: formatter for name, formatter in effort.items() if name != "stopped by"}
    yield "SINR", {"dB": _sinr}
    yield tables.BACKOFF
    yield tables.SHANNON_MBPS
    if not has_colours:  # it repeats the sum rate
        yield system


def _terminals(points: Sequence[Point]) -> Contents:
    """What a run with scheduling intervals is for."""
    if any(point.has_intervals for point in points):
        yield (
            tables.ALL_TERMINALS,
            {
                "starved": tables.starved,
                "Jain": lambda p: fixed(p["terminal_jain"], 2),
                "5th pct.": lambda p: fixed(p["terminal_rate_p5"], 3),
            },
        )


def _with_margin(name: str, decimals: int) -> Formatter:
    return lambda p: wording.margin(p.estimate(name), decimals)


def _counted(heading: str, rate: str, errors: str | None) -> dict[str, Formatter]:
    """The columns of an error rate, with the count of errors in place of an interval."""

    def shown(point: Point) -> str:
        return (
            f"{point[rate]:.1e}" if point[rate] > 0 else wording.counted_rate(point.estimate(rate))
        )

    if errors is None:
        return {heading: shown}
    return {heading: shown, "errors": lambda p: BLANK if shown(p) == BLANK else str(p[errors])}


def _predicted_ber(point: Point) -> str:
    """The formula is for uncoded bits."""
    return BLANK if point.coded else wording.computed_rate(point["ber_analytic"])


def _sinr(point: Point) -> str:
    return wording.sinr(point.estimate("sinr_db")).partition(" [")[0].removesuffix(" dB")
