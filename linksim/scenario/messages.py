"""Turn pydantic's findings into one sentence that names the key and the fix."""

import difflib
from collections.abc import Collection

from pydantic import ValidationError

from channels.errors import InputError, suggest
from linksim.scenario.near_misses import key_hint
from linksim.scenario.units import QUANTITY, unit_of


def require_known(key: str, known: Collection[str]) -> None:
    """Refuse an unknown key, and offer the nearest."""
    if key in known:
        return
    if inside := [name for name in known if name.startswith(key + ".")]:
        raise InputError(f"{key} is a table, not a value. Set a key in it, such as {inside[0]}.")
    if hint := key_hint(key):
        raise InputError(f"Unknown key {key}. {hint}")
    # A right name in the wrong table is a likelier slip than a misspelt table.
    leaf = key.rpartition(".")[2]
    same_leaf = [name for name in known if name.rpartition(".")[2] == leaf]
    near = difflib.get_close_matches(key, same_leaf or known, n=1, cutoff=0 if same_leaf else 0.5)
    fix = f"Did you mean {near[0]}?" if near else "`linksim init` writes a file with every key."
    raise InputError(f"Unknown key {key}. {fix}")


def explain(error: ValidationError, known: Collection[str]) -> str:
    """The first bad value, with every form that its key accepts."""

    def key_of(location: tuple[int | str, ...]) -> str:
        pair = ".".join(map(str, location[:2]))
        return pair if pair in known else str(location[0]) if location else ""

    problems = error.errors()
    first = problems[0]
    if first["type"] == "value_error":
        return str(first["ctx"]["error"])
    key = key_of(first["loc"])
    entries = [one for one in problems if one["loc"][2:3] == ("list[float]",) and one["loc"][3:]]
    if entries and key_of(entries[0]["loc"]) == key:
        return f"{key} has {entries[0]['input']!r} in its list. Each entry must be a finite number."
    wanted = dict.fromkeys(
        problem["msg"].removeprefix("Input should be ").replace("a valid ", "a ")
        for problem in problems
        if key_of(problem["loc"]) == key
    )
    forms = " or ".join(wanted).replace("a integer", "a whole number")
    if not first["msg"].startswith("Input should be"):
        return f"{key} = {first['input']!r}: {forms}."
    message = f"{key} = {first['input']!r}: it must be {forms}."
    if first["type"] == "literal_error" and isinstance(first["input"], str):
        hint = suggest(first["input"], first["ctx"]["expected"].split("'")[1::2])
        message += f" {hint}" if hint.startswith("Did") else ""
    if first["type"] in ("float_type", "int_type") and isinstance(first["input"], str):
        message += _unit_hint(key, first["input"])
    if isinstance(first["input"], list) and "." in key:
        message += f" To try each value, set sweep.{key}."
    return message


def _unit_hint(key: str, text: str) -> str:
    if unit := unit_of(key):
        return f" This key is in {unit}, with a point as the decimal mark."
    if not (found := QUANTITY.fullmatch(text)):
        return ""
    if found[2] == "%":
        return f" This key takes no unit: as a fraction, type {float(found[1]) / 100:g}."
    return f" This key takes no unit. `linksim keys {key}` says what it counts."
