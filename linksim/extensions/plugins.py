"""Read the dicts of functions in the files that --plugin names."""

import ast
import difflib
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from channels.errors import InputError, InputWarning
from linksim.extensions.failure import place
from linksim.extensions.importing import read_source, run_source
from linksim.extensions.kinds import KINDS
from linksim.scenario import Scenario

Tables = dict[str, Any]
"""Dicts of functions by name, each under the keyword argument of their kind."""

_DICTS = [argument.upper() for argument in KINDS]


def load_plugins(files: Iterable[Path] | None, scenarios: Iterable[Scenario] = ()) -> Tables:
    """Run the files, and gather their functions. Warn of a file that no scenario draws on."""
    tables: Tables = {argument: {} for argument in KINDS}
    homes: dict[tuple[str, str], str] = {}
    scenarios = list(scenarios)
    for path in dict.fromkeys(file.expanduser().resolve() for file in files or ()):
        found, here = _read(path), place(str(path))
        for argument, table in found.items():
            for name in table:
                if (home := homes.setdefault((argument, name.lower()), here)) != here:
                    raise InputError(
                        f'{home} and {here} both have "{name}" in {argument.upper()}. Rename one.'
                    )
            tables[argument] |= table
        if scenarios and not any(_uses(scenario, found) for scenario in scenarios):
            argument, table = next(iter(found.items()))
            warnings.warn(
                f"--plugin {here} has no effect, as the scenario names none of its functions. "
                f'Name one, such as "{next(iter(table))}" in {KINDS[argument].key}.',
                InputWarning,
                stacklevel=2,
            )
    return tables


def _read(path: Path) -> Tables:
    """The tables of one file that are not empty."""
    source = read_source(path)
    built_in = {argument: dict(kind.built_in) for argument, kind in KINDS.items()}
    names = vars(run_source(source, path))
    assigned = _assignments(source)

    def where(name: str) -> str:
        return f"{place(str(path), assigned[name].lineno if name in assigned else None)}: {name}"

    for name, value in names.items():
        near = difflib.get_close_matches(str(name).upper(), _DICTS, n=1)
        if near and near[0] not in names and name in assigned and _holds_functions(value):
            raise InputError(f"{where(name)} is not a name that is read. Did you mean {near[0]}?")
    tables = {}
    for argument, kind in KINDS.items():
        given = names.get(name := argument.upper(), {})
        if not isinstance(given, Mapping):
            raise InputError(f'{where(name)} must be a dict, such as {{"mine": function}}.')
        if twice := _repeated_key(assigned.get(name)):
            raise InputError(f'{where(name)} has "{twice}" twice. Rename one.')
        # A file may import the built-in dict of this name, and even add to it.
        known = built_in[argument]
        table = {k: v for k, v in given.items() if k not in known or v is not known[k]}
        kind.built_in.clear()
        kind.built_in.update(known)
        for fault in kind.faults(table):
            raise InputError(f"{where(name)} {fault}")
        if table:
            tables[argument] = table
    if not tables:
        raise InputError(
            f"--plugin {place(str(path))} gives no functions. At its top level, put them in "
            f'{", ".join(_DICTS[:-1])} or {_DICTS[-1]}, such as PRECODERS = {{"mine": function}}.'
        )
    return tables


def _assignments(source: str) -> dict[str, ast.expr]:
    """The value last assigned to each name at the top level."""
    found = {}
    for node in ast.parse(source).body:
        if isinstance(node, ast.Assign | ast.AnnAssign) and node.value:
            for target in node.targets if isinstance(node, ast.Assign) else [node.target]:
                if isinstance(target, ast.Name):
                    found[target.id] = node.value
    return found


def _repeated_key(value: ast.expr | None) -> Any:
    """A key that a dict display has twice, of which Python would keep the last in silence."""
    nodes = value.keys if isinstance(value, ast.Dict) else []
    keys = [node.value for node in nodes if isinstance(node, ast.Constant)]
    return next((key for key in keys if keys.count(key) > 1), None)


def _holds_functions(value: Any) -> bool:
    return isinstance(value, dict) and bool(value) and all(map(callable, value.values()))


def _uses(scenario: Scenario, tables: Tables) -> bool:
    for argument, table in tables.items():
        named: Iterable[str]
        if (key := KINDS[argument].key) == "schemes":
            part = 0 if argument == "precoders" else 2
            named = (scheme.partition("+")[part].strip() for scheme in scenario.schemes)
        else:
            named = (point.get(key) for _, point in scenario.points())
        if not {name.lower() for name in table}.isdisjoint(named):
            return True
    return False
