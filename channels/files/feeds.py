"""Reports that come as JSON or as BaseStation messages, laid out as a table."""

import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

from channels.errors import InputError
from channels.files.coordinates import without_mark
from channels.files.table import Cells, Sheet

_JSON = re.compile(r'\s*(\{\s*"|\[\s*[{\[])')
# The places in a state vector of OpenSky's REST API, and in a BaseStation message.
_STATE = {0: "icao24", 1: "callsign", 3: "time_position", 5: "longitude", 6: "latitude"}
_STATE |= {7: "baro_altitude", 8: "on_ground", 9: "velocity", 10: "true_track"}
_STATE |= {11: "vertical_rate", 13: "geo_altitude"}
_MESSAGE = {4: "hex", 6: "date", 7: "time", 10: "callsign", 11: "altitude", 12: "gs", 13: "track"}
_MESSAGE |= {14: "lat", 15: "lon", 16: "vertical_rate", 21: "on_ground"}


def is_feed(text: str) -> bool:
    """Whether a text starts as JSON or as BaseStation messages do."""
    messages = re.search(r"(?m)^MSG,\d,", text[:2000]) and re.match(r"\s*[A-Z]{2,3},[\d,]", text)
    return bool(_JSON.match(text) or messages)


def read_feed(text: str, source: str) -> Sheet | None:
    """The reports of readsb, OpenSky or AISHub in JSON, or of BaseStation. None for other text."""
    if _JSON.match(text):
        try:
            records = _records(json.loads(text))
        except (ValueError, RecursionError) as error:
            raise InputError(f"{source} is not whole JSON: {error}. Download it again.") from None
        return _sheet(source, records, range(1, len(records) + 1), "entry")
    return _base_station(text, source) if is_feed(text) else None


def _records(content: Any) -> list[Mapping[str, Any]]:
    top = content if isinstance(content, dict) else {"aircraft": content}
    entries = top.get("aircraft") or top.get("ac") or top.get("states")
    if not isinstance(entries, list):
        return []
    if "states" in top:
        states = (state for state in entries if isinstance(state, list))
        return [{_STATE[i]: v for i, v in enumerate(state) if i in _STATE} for state in states]
    if isinstance(entries[-1], list):  # AISHub puts a status before its list
        entries = entries[-1]
    records = [entry for entry in entries if isinstance(entry, dict)]
    if isinstance(now := top.get("now"), int | float):
        for record in records:
            age_s = record.get("seen_pos")
            age_s = age_s if isinstance(age_s, int | float) else 0
            record["time"] = f"{(now / 1e3 if now > 1e11 else now) - age_s:.3f}"
    return list(records)


def _base_station(text: str, source: str) -> Sheet:
    """A message has only a part of the state, so each adds to what is known of its aircraft."""
    known: dict[str, dict[str, str]] = {}
    records, lines = [], []
    for line, message in enumerate(text.split("\n"), 1):
        cells = [cell.strip() for cell in message.split(",")]
        if cells[0] == "MSG" and len(cells) > 16:
            news = {_MESSAGE[i]: cell for i, cell in enumerate(cells) if cell and i in _MESSAGE}
            known[cells[4]] = known.get(cells[4], {}) | news
            records.append(known[cells[4]])
            lines.append(line)
    return _sheet(source, records, lines, "line")


def _sheet(
    source: str, records: Sequence[Mapping[str, Any]], lines: Sequence[int], row_name: str
) -> Sheet:
    if not records:
        raise InputError(f"{source} lists no aircraft or ships. Use a download that has some.")
    headers = dict.fromkeys(key for record in records for key in record)
    columns = [Cells(key, "", [_cell(key, one.get(key)) for one in records]) for key in headers]
    return Sheet(source, columns, lines, row_name=row_name)


def _cell(key: str, value: Any) -> str:
    if isinstance(value, float) and abs(value) < 1e6 and key.lower() != "mmsi":
        return without_mark(value)
    return "" if value is None or isinstance(value, list | dict) else str(value).strip()
