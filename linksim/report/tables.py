"""The results as groups of columns."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from linksim.report import meanings, satellites, wording
from linksim.report.collapse import collapse_notes
from linksim.report.fact_sheet import span
from linksim.report.runs import Point, capacity_note, llr_note, partial_note, target_note
from linksim.report.wording import BLANK, SMALLEST_RATE, fixed, interval

MOST_ROWS = 500
NOTE = '[a, b]: 95 % interval.  pred.: predicted.  "<": upper bound.  "-": not measured.'
SINGULAR_NOTE = "singular: drops with users that the precoder cannot tell apart."
_MEASURED, _PREDICTED = "measured", "pred."
_TUNED = {"users.served": "served", "stab.repetitions": "repetitions", "selection.alpha": "alpha"}

Formatter = Callable[[Point], str]


class ColumnGroup(NamedTuple):
    """Columns that stay together under one title."""

    title: str
    columns: dict[str, list[str]]


class ResultsTable(NamedTuple):
    keys: list[ColumnGroup]
    """What tells the rows apart."""
    groups: list[ColumnGroup]
    notes: list[str]


Contents = Iterable[tuple[str, dict[str, Formatter]]]


def table(points: Sequence[Point]) -> ResultsTable:
    """A row for each point, with every column that is in use."""
    return tabulate(points, _contents(points), [NOTE], meanings.column_notes(points))


def tabulate(
    points: Sequence[Point], contents: Contents, lead: Sequence[str], more: Sequence[str] = ()
) -> ResultsTable:
    """Format the points as a table, leaving out the columns that would be empty.

    The notes in `lead` come before those on the run's settings, and those in `more` after them.
    """
    shown = points[:MOST_ROWS]
    notes = [*filter(None, [partial_note(p.run for p in points)]), *collapse_notes(shown)]
    notes += [*satellites.table_notes(shown), *lead]
    if len(shown) < len(points):
        notes.append(f"These are the first {MOST_ROWS} of {len(points)} rows. See summary.csv.")
    if any(point["singular_share"] > 0 for point in shown):
        notes.append(SINGULAR_NOTE)
    notes += filter(None, [capacity_note(shown), llr_note(shown)])
    notes += filter(None, [meanings.prediction_note(shown), meanings.reuse_note(shown)])
    notes += [*meanings.level_notes(shown), *more]
    notes += filter(None, [target_note(points)])
    keys = [ColumnGroup("", {"scheme": [wording.label(point.scheme) for point in shown]})]
    if len({point.run for point in points}) > 1:
        keys.insert(0, ColumnGroup("", {"run": [wording.label(point.run.name) for point in shown]}))
    for axis in dict.fromkeys(axis for point in shown for axis in point.where):
        section, dot, name = axis.rpartition(".")
        keys.append(
            ColumnGroup(section + dot, {name: [wording.label(p.setting(axis)) for p in shown]})
        )
    groups = []
    for title, formatters in contents:
        columns = {
            name: [formatter(point) for point in shown] for name, formatter in formatters.items()
        }
        if filled := {name: texts for name, texts in columns.items() if set(texts) != {BLANK}}:
            groups.append(ColumnGroup(title, filled))
    return ResultsTable(keys, groups, notes)


def _contents(points: Sequence[Point]) -> Contents:
    def measured(name: str, decimals: int = 2, scale: float = 1) -> Formatter:
        return lambda p: interval(p.estimate(name), decimals, scale)

    def counted(rate: str, errors: str, trials: str) -> dict[str, Formatter]:
        return {
            _MEASURED: lambda p: wording.counted_rate(p.estimate(rate)),
            "errors": lambda p: str(p[errors]) if p[trials] > 0 else BLANK,
            trials: lambda p: str(p[trials]) if p[trials] > 0 else BLANK,
        }

    rate = {_MEASURED: measured("sum_rate"), _PREDICTED: lambda p: fixed(p["sum_rate_analytic"], 2)}
    yield "Shannon sum rate, bit/s/Hz", rate
    yield SHANNON_MBPS
    yield SYSTEM, system(lambda estimate: interval(estimate, 2))
    yield "Capacity", {_PREDICTED: capacity}
    yield (
        "SINR, dB",
        {
            _MEASURED: lambda p: wording.sinr(p.estimate("sinr_db")),
            _PREDICTED: lambda p: fixed(p["sinr_analytic_db"], 1),
        },
    )
    ber = counted("ber", "bit_errors", "bits")
    predicted: dict[str, Formatter] = {
        _PREDICTED: lambda p: wording.computed_rate(p["ber_analytic"])
    }
    if coded := any(point.coded for point in points):
        yield "BER after decoding", ber
        yield "BLER", counted("bler", "block_errors", "blocks")
        yield "Goodput, bit/s/Hz", {_MEASURED: measured("goodput", 3)}
        yield "Throughput, Mbit/s", {_MEASURED: measured("throughput_mbps", 1)}
        yield "MCS", {"mean": lambda p: fixed(p["mcs_mean"], 1)}
    else:
        yield "BER", {_MEASURED: ber[_MEASURED]} | predicted | ber
    yield "Uncoded BER", {"semi-analytic": semi_analytic} | (predicted if coded else {})
    yield BACKOFF
    yield POWERS
    yield TUNED
    yield (
        "Served users",
        {
            "number": lambda p: f"{p['users_served']:.4g}",
            "outage, %": measured("outage", 1, 100),
            "Jain fairness": measured("jain_fairness"),
            # In this group, so that no layout can part it from the figures that leave them out.
            "starved": starved,
        },
    )
    yield (
        ALL_TERMINALS,
        {
            "starved, %": measured("starved_share", 1, 100),
            "Jain fairness": measured("terminal_jain"),
        },
    )
    yield f"{ALL_TERMINALS}, bit/s/Hz", {"5th percentile": measured("terminal_rate_p5", 3)}
    yield "", effort(points)


def effort(points: Sequence[Point]) -> dict[str, Formatter]:
    run: dict[str, Formatter] = {"drops": lambda p: str(p["drops"])}
    if any(point["singular_share"] > 0 for point in points):
        run["singular"] = lambda p: f"{p['singular_share'] * p['drops']:.0f}"
    if any(point["stopped_by"] != "drops" for point in points):
        run["stopped by"] = lambda p: p["stopped_by"]
    return run


def system(shown: Callable[[tuple[float, float, float]], str]) -> dict[str, Formatter]:
    """The reuse factor, and the Shannon sum rate over it, which older results do not store."""

    def rate(point: Point) -> str:
        value, low, high = (x / point.reuse_factor for x in point.estimate("sum_rate"))
        return shown((value, low, high))

    return {"reuse": lambda p: span([p.reuse_factor]) or BLANK, "bit/s/Hz": rate}


def starved(point: Point) -> str:
    share = point["starved_share"]
    return f"{100 * share:.1f} %" if share >= 0 else BLANK


def capacity(point: Point) -> str:
    return fixed(point["sum_capacity"], 2)


def semi_analytic(point: Point) -> str:
    if not point.setting("run.semi_analytic") or not point["bits"] > 0:
        return BLANK
    if point["ber_semi_analytic"] >= SMALLEST_RATE:
        return wording.counted_rate(point.estimate("ber_semi_analytic"))
    return wording.computed_rate(0)  # a rate that underflows is stored as NaN


def _shannon_mbps(point: Point) -> str:
    """A coded link has its throughput, which this would be taken for."""
    return BLANK if point.coded else fixed(point["sum_rate"] * point["fact_symbol_rate_mhz"], 1)


def _tuned(key: str) -> Formatter:
    return lambda p: f"{p[f'fact_{_TUNED[key]}']:.3g}" if p.setting(key) == "auto" else BLANK


def _power(part: str) -> Formatter:
    name = f"{part}_power"
    return lambda p: "-inf" if p[name] == 0 else fixed(wording.decibels(p[name]), 1)


_PARTS = ("signal", "interference", "neighbour", "noise")
POWERS = "Power over noise, dB", {part: _power(part) for part in _PARTS}
SHANNON_MBPS: tuple[str, dict[str, Formatter]] = "Shannon", {"Mbit/s": _shannon_mbps}
SYSTEM, ALL_TERMINALS = "Whole system", "All terminals"
BACKOFF = "Output back-off", {"pred., dB": lambda p: fixed(p[meanings.OUTPUT_BACKOFF], 1)}
TUNED = 'Chosen by "auto"', {name: _tuned(key) for key, name in _TUNED.items()}
