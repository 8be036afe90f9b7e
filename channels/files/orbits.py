"""Read orbital elements: TLEs, and OMM as CSV, JSON, KVN or XML."""

import re
from collections.abc import Iterable
from pathlib import Path

from channels.errors import InputError
from channels.files.delimited import read_table
from channels.files.omm import COLUMNS, read_omm, records_table
from channels.files.omm_syntax import json_records, kvn_records, xml_records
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


def read_elements(path: str | Path) -> tuple[ElementSet, ...]:
    """Every element set in a file, whose format is told by its content."""
    source = f"{KEY}: {path}"
    if not (sets := tuple(_sets(path, source))):
        raise InputError(
            f"{source} holds no elements that can be read. Give it TLEs, or OMM as CSV, JSON, "
            "KVN or XML."
        )
    return sets


def _sets(path: str | Path, source: str) -> Iterable[ElementSet]:
    text = read_text(path, KEY)
    content = re.sub(r"(?m)^[ \t]*(#|//|COMMENT ).*", "", text)
    for pattern, records in _SYNTAXES:
        if re.search(pattern, content, re.IGNORECASE | re.MULTILINE):
            found = records(text, source)
            return read_omm(records_table(found, source)) if any(found) else ()
    if any(map(line_kind, content.split("\n"))) or not re.search(_ELEMENT, text, re.IGNORECASE):
        return read_tles(text, source)
    return read_omm(read_table(path, KEY, COLUMNS))
