"""What each key means and takes, read from the scenario's own fields."""

import json
from functools import cache
from typing import Any, NamedTuple

from linksim.scenario.model import Scenario, describe, setting_keys

_KINDS = {"integer": "a whole number", "number": "a number", "string": "text", "array": "a list"}
# Pydantic keeps its own short names for a bound that stands behind a validator.
_BOUNDS = {
    **dict.fromkeys(("minimum", "ge"), "≥"),
    **dict.fromkeys(("exclusiveMinimum", "gt"), ">"),
    **dict.fromkeys(("maximum", "le"), "≤"),
    **dict.fromkeys(("exclusiveMaximum", "lt"), "<"),
    **dict.fromkeys(("multipleOf", "multiple_of"), "a multiple of"),
}


class Entry(NamedTuple):
    key: str
    default: str
    """As TOML, or "unset"."""
    values: str
    meaning: str


def entries() -> list[Entry]:
    """Every key, in the order of the sections."""
    defaults = Scenario()
    return [
        Entry(key, _shown(defaults.get(key)), _values(_schema(key)), describe(key))
        for key in setting_keys()
    ]


@cache
def _schemas() -> dict[str, Any]:
    return Scenario.model_json_schema()


def _schema(key: str) -> dict[str, Any]:
    section, _, name = key.rpartition(".")
    if not section:
        return _schemas()["properties"][name]
    model = type(Scenario.model_fields[section].default)
    return _schemas()["$defs"][model.__name__]["properties"][name]


def _shown(value: Any) -> str:
    return "unset" if value is None else json.dumps(value, ensure_ascii=False)


def _values(schema: dict[str, Any]) -> str:
    if "anyOf" in schema:
        return ", or ".join(_values(one) for one in schema["anyOf"] if one.get("type") != "null")
    if "enum" in schema or "const" in schema:
        *first, last = map(_shown, schema.get("enum") or [schema["const"]])
        return f"{', '.join(first)} or {last}" if first else last
    if schema.get("type") == "boolean":
        return "true or false"
    bounds = [
        f"{word} {schema[name]}".removesuffix(".0")
        for name, word in _BOUNDS.items()
        if name in schema
    ]
    return f"{_KINDS.get(schema.get('type', ''), 'a table')} {' and '.join(bounds)}".strip()
