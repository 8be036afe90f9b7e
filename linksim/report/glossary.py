"""What the schemes and the columns of a table are, for a reader who is new to them."""

import re
from collections.abc import Sequence

from linksim.report import meanings, tables, wording
from linksim.report.runs import Point
from linksim.report.tables import ResultsTable
from linksim.scenario.model import describe, setting_keys
from linksim.schemes import descriptions
from linksim.schemes.descriptions import Description

# By a group's title, or by the heading of a column that has none.
_COLUMNS = {
    "Shannon sum rate": (
        "the cell's total, from each user's measured log2(1 + SINR) and share of the time. It is "
        "a limit, whatever the modulation."
    ),
    tables.SHANNON_MBPS[0]: "the sum rate times the symbol rate. For delivered bits, use a code.",
    tables.SYSTEM: "the sum rate over the frequency reuse factor.",
    "Capacity": "the most that any scheme could give the cell, in bit/s/Hz.",
    tables.ALL_TERMINALS: "served or not. Jain's fairness index is 1 if all get the same rate.",
    "SINR": "the served users' mean signal-to-interference-plus-noise ratio.",
    "Throughput": "the information in the cell's correctly decoded codewords.",
    "BLER": "block error rate, the share of codewords that were decoded wrongly.",
    "BER": "bit error rate {counted}.",
    "Semi-analytic": "the uncoded BER, with the noise integrated instead of drawn.",
    tables.BACKOFF[0]: "how far the amplifiers' mean output is under saturation.",
    tables.POWERS[0]: "each part of what a user receives, sent alone.",
    tables.TUNED[0]: "the settings with the best predicted sum rate.",
}
_IN_A_LONE_CELL = {"link.tx_power_dbm": "mean power of the whole array."}


def column_meanings(table: ResultsTable, points: Sequence[Point]) -> dict[str, str]:
    """The swept keys and the measured columns of a compact table, from left to right."""
    swept = (group.title + name for group in table.keys for name in group.columns)
    found = {key: _lower(describe(key)) for key in swept if key in setting_keys()}
    if not any(point.setting("neighbours.rings") for point in points):
        found |= {key: text for key, text in _IN_A_LONE_CELL.items() if key in found}
    for group in table.groups:
        if (name := group.title or next(iter(group.columns))) in _COLUMNS:
            counted = f' "errors" counts the wrong {"codewords" if name == "BLER" else "bits"}.'
            meaning = _COLUMNS[name].format(counted=meanings.ber_counted(points))
            found[name] = meaning + counted * ("errors" in group.columns)
    return found


def scheme_parts(points: Sequence[Point]) -> dict[str, Description]:
    """The precoders of these points, then their schedulers, which are named as in "+sds"."""
    examples = {(point.run, point.scheme): point for point in points}.values()
    found = {}
    for kind, mark in (("precoder", ""), ("scheduler", "+")):
        for point in examples:
            if name := point.scheme_part(kind):
                found[wording.label(mark + name)] = _described(point, kind, name)
    return found


def _described(point: Point, kind: str, name: str) -> Description:
    built_in = descriptions.PRECODERS if kind == "precoder" else descriptions.SCHEDULERS
    if name in built_in and not point.is_own(kind):
        return built_in[name]
    summary = point[f"fact_{kind}_summary"]
    return Description(f"your own {kind}", wording.label(summary) if summary == summary else "")


def _lower(sentence: str) -> str:
    """To follow a colon. An abbreviation keeps its capitals."""
    return re.sub(r"^(?!Eb )[A-Z][a-z]*(?=[ ,:])", lambda word: word[0].lower(), sentence)
