"""A table of results as text for a terminal."""

import textwrap
from collections.abc import Sequence

from rich.cells import cell_len

from linksim.report.compact import compact_table
from linksim.report.glossary import column_meanings, scheme_parts
from linksim.report.runs import Point
from linksim.report.tables import ColumnGroup, ResultsTable

_GAP = "  "


def compact_text(points: Sequence[Point], width: int = 80) -> str:
    """One table, with as many of the main columns as fit, and what its names mean."""
    table = compact_table(points, lambda groups: _width(groups) <= width)
    schemes = {name: f"{part.title}." for name, part in scheme_parts(points).items()}
    meanings = (
        textwrap.fill(
            f"{name}: {text}", max(width, 80), subsequent_indent="  ", break_on_hyphens=False
        )
        for name, text in (schemes | column_meanings(table, points)).items()
    )
    return "\n".join([as_text(table, width), "", *meanings])


def packed(results: ResultsTable, width: int) -> list[list[ColumnGroup]]:
    """Arrange groups of columns into tables of at most `width` characters.

    Each group joins the first table that has room, or starts a new one. Nothing is cut.
    """
    tables: list[list[ColumnGroup]] = []
    for group in results.groups:
        room = next((t for t in tables if _width([*results.keys, *t, group]) <= width), None)
        if room is None:
            tables.append([group])
        else:
            room.append(group)
    return tables


def as_text(results: ResultsTable, width: int = 80) -> str:
    keys = [_lines(group, left=True) for group in results.keys]
    tables = (_beside([*keys, *map(_lines, groups)]) for groups in packed(results, width))
    blocks = ["\n".join(line.rstrip() for line in lines) for lines in tables]
    notes = [textwrap.fill(note, max(width, 80)) for note in results.notes]
    return "\n\n".join([*blocks, "\n".join(notes)])


def _width(groups: Sequence[ColumnGroup]) -> int:
    return cell_len(_GAP.join(_lines(group)[0] for group in groups))


def _lines(group: ColumnGroup, left: bool = False) -> list[str]:
    """Title, headings, a rule and the rows, all of one width."""
    columns = []
    for name, texts in group.columns.items():
        # Values line up where their intervals start.
        mark = " ±" if any(" ±" in text for text in texts) else " ["
        start = 0 if left else max(text.find(mark) for text in texts)
        rows = [" " * (start - len(text.partition(mark)[0])) + text for text in texts]
        columns.append(_padded([name, *rows], left or start > 0))
    heading, *rows = _beside(columns)
    width = max(cell_len(group.title), cell_len(heading))
    heading, *rows = _padded([heading, "-" * width, *rows], left)
    return [group.title + " " * (width - cell_len(group.title)), heading, *rows]


def _padded(texts: list[str], left: bool) -> list[str]:
    width = max(map(cell_len, texts))
    gaps = (" " * (width - cell_len(text)) for text in texts)
    return [text + gap if left else gap + text for text, gap in zip(texts, gaps, strict=True)]


def _beside(blocks: list[list[str]]) -> list[str]:
    return [_GAP.join(parts) for parts in zip(*blocks, strict=True)]
