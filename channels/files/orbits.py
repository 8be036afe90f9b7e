"""Read orbital elements: TLEs, and OMM as CSV, JSON, KVN or XML."""

import re
import warnings
from collections.abc import Iterable
from pathlib import Path

from channels.errors import InputError, InputWarning
from channels.files.delimited import read_table
from channels.files.omm import COLUMNS, read_omm, records_table
from channels.files.omm_syntax import json_records, kvn_records, xml_records
from channels.files.table import Table
from channels.files.text import read_text
from channels.files.tle import line_kind, read_tles
from channels.geometry.mean_elements import ElementSet

KEY = "geometry.elements"
_ELEMENT = r"mean[ _-]?(motion|anomaly)"
_SYNTAXES = (
    (rf'"{_ELEMENT}[^"\n]{{0,20}}"\s*:', json_records),
    (rf"<([\w.-]+:)?({_ELEMENT}|ndm|o[mpec]m)\b", xml_records),
    (rf"^[ \t]*({_ELEMENT}|ccsds_\w+_vers)[ \t]*=", kvn_records),
)


def read_elements(path: str | Path, skip_broken: bool = False) -> tuple[ElementSet, ...]:
    """Every element set in a file, whose format is told by its content.

    With `skip_broken`, sets that cannot be read get a warning, as long as another can be.
    """
    source, sets, errors = f"{KEY}: {path}", [], []
    for one in _sets(path, source):
        if isinstance(one, ElementSet):
            sets.append(one)
        elif skip_broken:
            errors.append(one)
        else:
            raise one
    if errors and not sets:
        raise errors[0]
    if errors:
        warnings.warn(
            f"{errors[0]} That set is left out"
            + f", with {len(errors) - 1} more that cannot be read" * (len(errors) > 1)
            + ".",
            InputWarning,
            stacklevel=2,
        )
    if not sets:
        raise InputError(
            f"{source} holds no elements that can be read. Give it TLEs, or OMM as CSV, JSON, "
            "KVN or XML."
        )
    return tuple(sets)


def _sets(path: str | Path, source: str) -> Iterable[ElementSet | InputError]:
    text = read_text(path, KEY)
    content = re.sub(r"(?m)^[ \t]*(#|//|COMMENT ).*", "", text)
    for pattern, records in _SYNTAXES:
        if re.search(pattern, content, re.IGNORECASE | re.MULTILINE):
            found = records(text, source)
            return _omm_sets(records_table(found, source)) if any(found) else ()
    if any(map(line_kind, content.split("\n"))) or not re.search(_ELEMENT, text, re.IGNORECASE):
        return read_tles(text, source)
    return _omm_sets(read_table(path, KEY, COLUMNS))


def _omm_sets(table: Table) -> Iterable[ElementSet | InputError]:
    """The set of each row, or what is wrong with it. Bad rows are found by bisection."""
    try:
        sets = list(read_omm(table))
    except InputError as error:
        if len(table) <= 1:
            yield error
            return
        rows = range(len(table))
        for half in (rows[: len(rows) // 2], rows[len(rows) // 2 :]):
            yield from _omm_sets(table.only(half))
    else:
        yield from sets
