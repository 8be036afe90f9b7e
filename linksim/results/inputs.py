"""The inputs that identify a study: its settings, its files' content and its own functions."""

import hashlib
import inspect
import re
import tomllib
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from functools import partial
from pathlib import Path
from typing import Any

from linksim.scenario import Scenario, to_toml
from linksim.scenario.files import FILE_KEYS, map_files

INPUTS = "inputs"
# A copy is named <digest>-<name>, so a scenario's text also pins the content of its files.
COPY_PREFIX = re.compile(r"^[0-9a-f]{12}-")


def resolved_toml(scenario: Scenario) -> str:
    """The scenario as TOML that stays the same when it is read and written again.

    That takes one round trip, because a default of 600 is read back as 600.0.
    """
    return to_toml(Scenario(**tomllib.loads(to_toml(scenario))))


def portable(scenario: Scenario) -> tuple[str, dict[str, bytes]]:
    """The TOML of a scenario that names copies of its files, and the content of each copy."""
    copies: dict[str, bytes] = {}

    def copy(name: str) -> str:
        try:
            content = Path(name).expanduser().read_bytes()
        except OSError:
            return name  # the plan has read every file in use, so this one is not
        target = f"{INPUTS}/{hashlib.sha256(content).hexdigest()[:12]}-{plain_name(name)}"
        copies[target] = content
        return target

    return resolved_toml(map_files(scenario, copy)), copies


def axis_labels(scenario: Scenario) -> dict[str, list[Any]]:
    """The values along each axis. Files go by their bare names, where those tell them apart."""
    axes = dict(scenario.axes)
    for key in axes.keys() & set(FILE_KEYS):
        if len(set(names := list(map(plain_name, axes[key])))) == len(names):
            axes[key] = names
    return axes


def fingerprints(tables: Mapping[str, Mapping[str, Any]]) -> dict[str, str]:
    """A digest of the source of each of a user's own functions."""
    return {
        f"{kind}[{name!r}]": hashlib.sha256(_source(function).encode()).hexdigest()[:12]
        for kind, table in tables.items()
        for name, function in table.items()
    }


def _source(value: Any) -> str:
    """Text that changes with a function, or with a `Precoder` or `partial` around one."""
    if isinstance(value, partial):
        parts = [value.func, *value.args, *(value.keywords[key] for key in sorted(value.keywords))]
    elif is_dataclass(value) and not isinstance(value, type):
        parts = [type(value).__name__, *(getattr(value, field.name) for field in fields(value))]
    elif not callable(value):
        return repr(value) if isinstance(value, str | int | float) else type(value).__name__
    else:
        try:
            return inspect.getsource(value if inspect.isroutine(value) else type(value))
        except (OSError, TypeError):  # typed at a prompt, or compiled
            if not (code := getattr(value, "__code__", None)):
                return getattr(value, "__name__", type(value).__name__)
            parts = [code.co_code.hex(), *code.co_names, *code.co_consts]
    return "\n".join(map(_source, parts))


def plain_name(name: str) -> str:
    """A file's name, without its folder or the digest of a copy."""
    return COPY_PREFIX.sub("", Path(name).name)
