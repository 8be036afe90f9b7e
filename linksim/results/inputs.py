"""The inputs that identify a study: its settings, its files' content and its own functions."""

import hashlib
import inspect
import re
import shutil
import tomllib
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from functools import partial
from pathlib import Path
from typing import Any

from channels.errors import InputError
from channels.files.excerpts import Excerpt, read_excerpt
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


def portable(scenario: Scenario) -> tuple[str, dict[str, Path]]:
    """The TOML of a scenario that names copies of its files, and the original of each copy."""
    copies: dict[str, Path] = {}

    def copy(name: str) -> str:
        try:
            target = copy_name(original := Path(name).expanduser(), name)
        except OSError:
            return name  # the plan has read every file in use, so this one is not
        copies[target] = original
        return target

    return resolved_toml(map_files(scenario, copy)), copies


def copy_name(path: Path, name: str) -> str:
    """Where a folder keeps the content at `path` of the file `name`. It is read in pieces.

    An excerpt goes by the digest of its whole file, so a study may be run from either.
    """
    if excerpt := read_excerpt(path):
        digest = excerpt.digest
    else:
        with path.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
    return f"{INPUTS}/{digest[:12]}-{plain_name(name)}"


def copy_input(original: Path, path: Path, name: str, excerpt: Excerpt | None) -> None:
    """Write at `path` the copy that `portable` called `name`, or the `excerpt` in its place."""
    if excerpt:
        path.write_bytes(excerpt.stored)
    elif original.exists():
        shutil.copyfile(original, path)
    if not original.exists() or copy_name(path, name) != name:
        raise InputError(f"{original} changed while the run was starting. Run it again.")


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
