"""Dotted keys, such as `link.tx_power_dbm`, and the nested tables that they stand for."""

from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel

from channels.errors import InputError


def plain(value: Any) -> Any:
    """`value` in built-in types: sections become tables; arrays, ranges and tuples, lists."""
    if isinstance(value, BaseModel):
        return value.model_dump(exclude_unset=True)
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    if hasattr(value, "__fspath__"):
        return value.__fspath__()
    if hasattr(value, "isoformat"):  # TOML reads an unquoted time as a datetime
        return value.isoformat()
    return value.tolist() if hasattr(value, "tolist") else value


def flatten(table: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested tables as lower-case dotted keys."""
    flat: dict[str, Any] = {}
    for name, value in table.items():
        key = prefix + name.strip().lower()
        found = flatten(value, key + ".") if isinstance(value, Mapping) else {key: value}
        if twice := flat.keys() & found.keys():
            raise InputError(f"{min(twice)} is given twice. Keep one.")
        flat |= found
    return flat


def nest(flat: Mapping[str, Any]) -> dict[str, Any]:
    """The inverse of `flatten`, for keys of the form `name` or `section.name`."""
    table: dict[str, Any] = {}
    for key, value in flat.items():
        section, dot, name = key.partition(".")
        if dot:
            table.setdefault(section, {})[name] = value
        else:
            table[key] = value
    return table
