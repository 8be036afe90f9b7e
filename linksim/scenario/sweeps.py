"""A sweep's values as users give them: a list, a range, or a number of times in a pass."""

import math
import re
import warnings
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from channels.errors import InputError, InputWarning
from linksim.scenario.rounding import as_typed, rounded
from linksim.scenario.units import QUANTITY, in_key_units, unit_of

MAX_POINTS = 10_000
PASS_KEY = "geometry.time_offset_s"
RANGE_FORM = "{ from = 28, to = 60, step = 4 }"
_NUMBER = r"\s*([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*"
COLONS = re.compile(f"{_NUMBER}:{_NUMBER}(?::{_NUMBER})?")


def regroup(flat: Mapping[str, Any], known: tuple[str, ...]) -> dict[str, Any]:
    """Dotted keys, with the parts of a range or a pass back in one table under their key."""
    grouped: dict[str, Any] = {}
    for name, value in flat.items():
        key, _, part = name.rpartition(".")
        if key not in known:
            grouped[name] = value
        elif key in flat:
            raise InputError(f"{key} is given twice. Keep one.")
        else:
            grouped.setdefault(key, {})[part] = value
    return grouped


def single_value(key: str, value: Any) -> Any:
    """The value of a key outside the sweep, in the key's unit."""
    if isinstance(value, dict):
        raise InputError(
            f"{key} takes one value here, not a table. A range such as {RANGE_FORM} belongs in "
            f"the sweep: set sweep.{key}."
        )
    _refuse_colons(key, value)
    return as_typed([in_key_units(key, value)])[0]


def swept_values(key: str, given: Any) -> list[Any] | dict[str, int]:
    """A list; or `{"pass": count}`, whose times depend on the rest of the scenario."""
    if isinstance(given, dict):
        return _pass(key, given) if "pass" in given else _range(key, given)
    for value in given if isinstance(given, list) else [given]:
        _refuse_colons(key, value)
    if not isinstance(given, list) or not given or None in given:
        raise InputError(
            f"sweep.{key} = {given!r}: it must be a list of one or more values, or a range such as "
            f"{RANGE_FORM}."
        )
    if any(isinstance(value, dict) for value in given):
        raise InputError(f"sweep.{key}: a range stands alone, without [ ]: {RANGE_FORM}.")
    return given


def distinct(key: str, given: list[Any], read: list[Any]) -> list[Any]:
    """The values as their key has `read` them, with those that differ only by rounding as one."""
    groups: dict[str, list[int]] = {}
    for place, value in enumerate(read):
        groups.setdefault(str(rounded(value)), []).append(place)
    for places in (places for places in groups.values() if len(places) > 1):
        same = [given[place] for place in places]
        if not all(type(v) in (int, float) for v in same) or len(set(same)) < len(same):
            raise InputError(f"sweep.{key} repeats a value. List each once.")
        message = f"sweep.{key}: {same[0]} and {same[1]} differ only by rounding, so they run once."
        warnings.warn(message, InputWarning, stacklevel=3)
    return [read[places[0]] for places in groups.values()]


def grid_size(sweep: Mapping[str, Any], cases: Mapping[str, Any]) -> int:
    lengths = [one["pass"] if isinstance(one, dict) else len(one) for one in sweep.values()]
    return math.prod(lengths) * max(len(cases), 1)


def colon_hint(found: re.Match[str]) -> str:
    """What to write in place of a `COLONS` match."""
    first, second, third = found.groups()
    # MATLAB has the step in the middle, and Python last. It is taken to be the smaller.
    to, step = sorted((second, third), key=lambda n: -abs(float(n))) if third else (second, "1")
    if third and float(first) < 0 and float(second) > 0 and float(third) <= 0:  # as in -10:2:0
        to, step = third, second
    return (
        f"{found[0].strip()} means different things in MATLAB and Python. Write a sweep's range as "
        f"{{ from = {first}, to = {to}, step = {step} }}, which has both ends."
    )


def _refuse_colons(key: str, value: Any) -> None:
    if isinstance(value, str) and key != "geometry.time" and (found := COLONS.fullmatch(value)):
        raise InputError(f"{key}: {colon_hint(found)}")


def _pass(key: str, given: dict[str, Any]) -> dict[str, int]:
    if key != PASS_KEY:
        raise InputError(f"sweep.{key}: only {PASS_KEY} can be swept over a pass.")
    count = given["pass"]
    if len(given) > 1 or type(count) is not int or not 3 <= count <= MAX_POINTS:
        raise InputError(
            f"sweep.{key}: a pass takes only its number of times, from 3 to {MAX_POINTS}, as in "
            "{ pass = 21 }."
        )
    return given


def _range(key: str, given: dict[str, Any]) -> list[Any]:
    if given.keys() != {"from", "to", "step"}:
        raise InputError(
            f"sweep.{key} has {', '.join(given)}, but a range has from, to and step: {RANGE_FORM}."
        )
    first, last = (_exact(key, part, in_key_units(key, given[part])) for part in ("from", "to"))
    step = _exact(key, "step", _step(key, given["step"]))
    if step == 0 or (step < 0 and last > first):
        raise InputError(f"sweep.{key}: step = {given['step']} never gets there. Make it positive.")
    step = abs(step) if last >= first else -abs(step)
    steps = (last - first) / step
    if steps >= MAX_POINTS:
        raise InputError(f"sweep.{key} has over {MAX_POINTS} values. Take a longer step.")
    if abs(steps - round(steps)) > 1e-9:  # a step computed as 1 / 3 is a little off
        ends = (float(first + step * count) for count in (int(steps), int(steps) + 1))
        raise InputError(
            f"sweep.{key}: steps of {float(abs(step)):.12g} from {float(first):.12g} miss "
            f"{float(last):.12g}, and a range has both ends. Change the step, or set "
            + " or ".join(f"to = {end:.12g}" for end in ends)
            + "."
        )
    count = round(steps)
    values = [first + (last - first) * i / max(count, 1) for i in range(count + 1)]
    return [int(value) if value.denominator == 1 else float(value) for value in values]


def _step(key: str, step: Any) -> Any:
    """The step of a range. A key in decibels steps by a ratio, whatever unit its ends are in."""
    found = QUANTITY.fullmatch(step) if isinstance(step, str) else None
    if not found or not (unit_of(key) or "").startswith("dB"):
        return in_key_units(key, step)
    if not found[2].lower().startswith("db"):
        raise InputError(
            f"sweep.{key}: step = {step!r}, but this key is in {unit_of(key)} and steps in dB. "
            'For equal steps of power, list the values: ["1 W", "2 W", "3 W"].'
        )
    return float(found[1])


def _exact(key: str, part: str, value: Any) -> Fraction:
    """The decimal that was typed, so that three steps of 0.1 give 0.3."""
    if type(value) not in (int, float) or not abs(value) < 1e300:
        raise InputError(f"sweep.{key}: {part} = {value!r} must be a number, as in {RANGE_FORM}.")
    return Fraction(value if isinstance(value, int) else f"{as_typed([value])[0]:.15g}")
