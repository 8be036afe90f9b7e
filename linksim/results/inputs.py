"""What a study is of: its settings, its input files by content, and its user's own functions."""

import hashlib
import inspect
import json
import re
import tomllib
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from functools import partial
from pathlib import Path
from typing import Any

from channels.errors import InputError
from linksim.extensions.kinds import KINDS
from linksim.scenario import Scenario, to_toml
from linksim.scenario.files import FILE_KEYS, map_files
from linksim.scenario.keys import flatten

INPUTS = "inputs"
# A copy is named <digest>-<name>, so a scenario's text also pins the content of its files.
COPY_PREFIX = re.compile(r"^[0-9a-f]{12}-")
# These decide how many drops are reported, and how; no drop's records depend on them.
_MAY_CHANGE = {
    *("run.drops", "run.min_drops", "run.min_errors", "run.precision"),
    *("run.outage_sinr_db", "run.memory_limit_gb"),
}


def resolved_toml(scenario: Scenario) -> str:
    """TOML that a second round trip leaves as it is: a default of 600 is read back as 600.0."""
    return to_toml(Scenario(**tomllib.loads(to_toml(scenario))))


def portable(scenario: Scenario) -> tuple[str, dict[str, bytes]]:
    """The TOML of a scenario that names copies of its files, and the content of each copy."""
    copies: dict[str, bytes] = {}

    def copy(name: str) -> str:
        try:
            content = Path(name).expanduser().read_bytes()
        except OSError:
            return name  # the plan has read every file in use, so this one is not
        target = f"{INPUTS}/{hashlib.sha256(content).hexdigest()[:12]}-{_plain_name(name)}"
        copies[target] = content
        return target

    return resolved_toml(map_files(scenario, copy)), copies


def axis_labels(scenario: Scenario) -> dict[str, list[Any]]:
    """The values along each axis. Files go by their bare names, where those tell them apart."""
    axes = dict(scenario.axes)
    for key in axes.keys() & set(FILE_KEYS):
        if len(set(names := list(map(_plain_name, axes[key])))) == len(names):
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


def differences(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[str]:
    """Why records made under one header cannot join those made under another."""
    try:
        before = _settings(old["scenario"])
    except (InputError, tomllib.TOMLDecodeError) as error:
        return [f"its scenario is not valid in this release ({error})"]
    after, found = _settings(new["scenario"]), []
    for key in before | after:
        was, now = before.get(key), after.get(key)
        if not key.endswith(FILE_KEYS):
            if was != now:
                found.append(f"{key} was {_show(was)}, and is now {_show(now)}")
        elif _digests(was) != _digests(now):
            found.append(f"{key} has other contents than the stored {_show(was)}")
    return found + _changed_functions(json.loads(old["functions"]), json.loads(new["functions"]))


def _changed_functions(old: dict[str, str], new: dict[str, str]) -> list[str]:
    # Any other function that only one side has is unused, or the plan would have missed it.
    built_in = {f"{key}[{name!r}]" for key, kind in KINDS.items() for name in kind.built_in}
    found = []
    for name in old | new:
        if name in old and name in new:
            if old[name] != new[name]:
                found.append(f"the source of {name} has changed")
        elif name.lower() in built_in:
            was, now = ("your own", "built in") if name in old else ("built in", "your own")
            found.append(f"{name} was {was}, and is now {now} (see --plugin)")
    return found


def _settings(text: str) -> dict[str, Any]:
    # Through Scenario, so that a key added by a later release takes its default.
    scenario = Scenario(**tomllib.loads(text))
    tables = tomllib.loads(to_toml(scenario))
    plain = flatten({name: tables[name] for name in tables if name not in ("sweep", "cases")})
    settings = {k: v for k, v in plain.items() if k not in _MAY_CHANGE and k not in scenario.sweep}
    settings |= {f"sweep.{key}": values for key, values in scenario.sweep.items()}
    for name, case in scenario.cases.items():
        settings |= {f'cases."{name}".{k}': v for k, v in case.items() if k not in _MAY_CHANGE}
    settings["the list of cases"] = list(scenario.cases)
    settings["the list of swept keys"] = list(scenario.sweep)
    return settings


def _plain_name(name: str) -> str:
    return COPY_PREFIX.sub("", Path(name).name)


def _digests(names: str | list[str] | None) -> list[str]:
    listed = [names] if isinstance(names, str) else names or []
    return [name.partition("-")[0] for name in listed]


def _show(value: Any) -> str:
    return "not set" if value is None else json.dumps(value, ensure_ascii=False)
