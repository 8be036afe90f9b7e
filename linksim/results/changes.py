"""Which settings may change between two runs into one folder, and messages for the others."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from linksim.extensions.kinds import KINDS
from linksim.results.grid import Grid, comparable
from linksim.results.inputs import plain_name
from linksim.scenario.files import FILE_KEYS

NEW_NAME = "To keep the stored drops, run the new version under a new name."


def changed_settings(old: Grid, new: Grid, history: Iterable[Grid]) -> tuple[list[str], str]:
    """The changed settings that a folder cannot accept, and advice on what to do instead.

    A key may take any value once the stored or the new scenario varies it. Any other change is more
    likely a mistake, or another study.
    """
    varied = set().union(*(grid.varied() for grid in {old, new, *history}))
    before, after = (next(iter(grid.places.values())).settings for grid in (old, new))
    if keys := [key for key in _differing(before, after) if key not in varied]:
        both = {key: [before[key], after[key]] for key in keys if key in before and key in after}
        sweeps = [f"sweep.{key} = {show(both[key])}" for key in both if key not in FILE_KEYS]
        fix = f"To add to them, sweep what changed: {', '.join(sweeps)}."
        return [_change(key, key, before, after) for key in keys], fix * (len(sweeps) == len(keys))
    return [*_changed_cases(old, new), *_changed_files(old, new)], NEW_NAME


def changed_functions(old: Grid, new: Grid, names: set[str]) -> Iterator[str]:
    """Describe the changes to the own functions that have these lower-case names."""
    built_in = {f"{key}[{name!r}]" for key, kind in KINDS.items() for name in kind.built_in}
    was, now = ({k.lower(): v for k, v in grid.functions.items()} for grid in (old, new))
    for key, name in {name.lower(): name for name in old.functions | new.functions}.items():
        if key not in names or was.get(key) == now.get(key):
            continue
        if key in was and key in now:
            yield f"the source of {name} has changed"
        elif key in built_in:  # any other is unused, or the plan would have missed it
            then, since = ("your own", "built in") if key in was else ("built in", "your own")
            yield f"{name} was {then}, and is now {since} (see --plugin)"


def show(value: Any) -> str:
    return "not set" if value is None else json.dumps(value, ensure_ascii=False)


def _changed_cases(old: Grid, new: Grid) -> Iterator[str]:
    swept = {*old.scenario.sweep, *new.scenario.sweep}
    for name in (name for name in old.scenario.cases if name in new.scenario.cases):
        before, after = (
            grid.places[list(grid.scenario.cases).index(name), *[0] * len(grid.scenario.sweep)]
            for grid in (old, new)
        )
        for key in _differing(before.settings, after.settings):
            if key not in swept:
                yield _change(f'cases."{name}".{key}', key, before.settings, after.settings)


def _changed_files(old: Grid, new: Grid) -> Iterator[str]:
    """The input files that have kept their name but now have other content."""
    for key in FILE_KEYS:
        before, after = (
            {comparable(key, name): name for name in _values(grid, key)} for grid in (old, new)
        )
        fresh = {plain_name(after[digest]) for digest in after.keys() - before.keys()}
        for name in (name for digest, name in before.items() if digest not in after):
            if plain_name(name) in fresh:
                yield f"{key} has other contents than the stored {show(name)}"


def _values(grid: Grid, key: str) -> Sequence[Any]:
    return [place.settings[key] for place in grid.places.values() if key in place.settings]


def _differing(before: Mapping[str, Any], after: Mapping[str, Any]) -> list[str]:
    keys = {**before, **after}
    return [k for k in keys if comparable(k, before.get(k)) != comparable(k, after.get(k))]


def _change(label: str, key: str, before: Mapping[str, Any], after: Mapping[str, Any]) -> str:
    if key in FILE_KEYS and key in before and key in after:
        return f"{key} has other contents than the stored {show(before[key])}"
    return f"{label} was {show(before.get(key))}, and is now {show(after.get(key))}"
