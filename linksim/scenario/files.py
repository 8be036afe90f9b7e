"""Scenarios as TOML: files, presets and `--set` overrides."""

import re
import tomllib
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import tomli_w

from channels.errors import InputError, suggest
from channels.files.text import read_text
from linksim.scenario.model import Scenario, setting_keys
from linksim.scenario.sweeps import COLONS, colon_hint
from linksim.scenario.units import QUANTITY

PRESETS = Path(__file__).parents[1] / "presets"
FILE_KEYS = (
    "array.file",
    "array.pattern_file",
    "users.file",
    "geometry.elements",
    "hardware.amplifier_table",
    "channel.file",
)
CANDIDATE_KEYS = ("channel.file", "channel.model", "users.file")
"""The first of these that is set gives the candidates."""
_TEXT_KEYS = (*FILE_KEYS, "geometry.satellite", "geometry.time")
# A key, and those whose defaults it replaces. Spelt out, they would contradict it.
_IMPLIED = {
    "coding.rate": ("coding.code", "coding.info_bits"),
    "coding.mcs": ("coding.code", "coding.info_bits", "waveform.modulation"),
}


def preset_names() -> list[str]:
    """The scenarios that ship with the package."""
    return sorted(path.stem for path in PRESETS.glob("*.toml"))


def load_scenario(source: str | Path, overrides: Iterable[str] = ()) -> Scenario:
    """Read a TOML file, or the preset of that name, and apply `KEY=VALUE` overrides.

    Paths in a file are relative to that file; paths in an override, to the working folder.

    >>> import linksim
    >>> linksim.load_scenario("paper", ["link.tx_power_dbm=30"]).get("link.tx_power_dbm")
    30.0
    """
    path = _locate(source)
    text = read_text(path, "scenario")
    try:
        tables = tomllib.loads(text)
    except (ValueError, RecursionError) as error:  # also endless digits or brackets
        raise InputError(f"{path} is not valid TOML: {error}. {_toml_hint(text, error)}") from None
    try:
        scenario = map_files(Scenario(**tables), lambda name: _absolute(path.parent, name))
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    changes = dict(map(_parse_override, [overrides] if isinstance(overrides, str) else overrides))
    if both := [key for key in changes if f"sweep.{key}" in changes]:
        raise InputError(f"--set gives both {both[0]} and sweep.{both[0]}. Keep one.")
    return map_files(scenario.replace(changes), lambda name: _absolute(Path(), name))


def map_files(scenario: Scenario, change: Callable[[str], str]) -> Scenario:
    """A copy with `change` applied to every file name, in the sweep and the cases too."""

    def changed(key: str, value: Any) -> Any:
        if key not in FILE_KEYS or value is None:
            return value
        return list(map(change, value)) if isinstance(value, list) else change(value)

    def table(settings: dict[str, Any]) -> dict[str, Any]:
        return {key: changed(key, value) for key, value in settings.items()}

    cases = {name: table(case) for name, case in scenario.cases.items()}
    return Scenario(**table(scenario.given()), sweep=table(scenario.sweep), cases=cases)


def to_toml(scenario: Scenario) -> str:
    """Every key with its value, so that the file keeps its meaning if a default changes."""
    return tomli_w.dumps(to_tables(scenario))


def to_tables(scenario: Scenario) -> dict[str, Any]:
    """The tables of `to_toml`."""
    tables = scenario.model_dump(exclude_none=True)
    mentioned = {*scenario.sweep, *(key for case in scenario.cases.values() for key in case)}
    listed = any(scenario.get(key) or key in mentioned for key in CANDIDATE_KEYS)
    if listed and "users.served" not in scenario.given():
        del tables["users"]["served"]  # its default follows the length of the file
    named = mentioned | {key for key, value in scenario.given().items() if value is not None}
    for key, implied in _IMPLIED.items():
        for section, _, name in (one.partition(".") for one in implied if key in named):
            if f"{section}.{name}" not in scenario.given():
                tables[section].pop(name, None)
    return {name: table for name, table in tables.items() if table != {}}


def _toml_hint(text: str, error: Exception) -> str:
    place = re.search(r"at line (\d+)", str(error))
    line = text.rstrip().split("\n")[int(place[1]) - 1 if place else -1 :][:1]
    value = "".join(line).partition("#")[0].partition("=")[2].strip(" []")[:200]
    if found := COLONS.fullmatch(value):
        return colon_hint(found)
    if QUANTITY.fullmatch(first := value.partition(",")[0]):
        return f'Put each value that has a unit in quotes: "{first}".'
    return (
        'Write key = value, with text in "quotes" and a point as the decimal mark. '
        "In a path, write / for each backslash."
    )


def _absolute(folder: Path, name: str) -> str:
    if not name.isprintable():  # TOML reads the \t of "data\terminals.csv" as a tab
        raise InputError(f"The file name {name!r} has a control character. Write / for each \\.")
    return str((folder / Path(name).expanduser()).absolute())


def _locate(source: str | Path) -> Path:
    path = Path(source)
    if path.exists() and not path.is_dir():
        return path
    if str(source).lower() in preset_names():
        return PRESETS / f"{str(source).lower()}.toml"
    if (path / "scenario.toml").is_file():
        return path / "scenario.toml"
    hint = "Check the path." if path.suffix else suggest(str(source), preset_names())
    raise InputError(f"There is no scenario file or preset {source}. {hint}")


def _parse_override(text: str) -> tuple[str, Any]:
    key, equals, raw = text.partition("=")
    key, raw = re.sub(r"[\"']", "", key).strip().lower(), raw.strip()
    if not equals or not key:
        raise InputError(f"--set {text}: write KEY=VALUE, such as link.tx_power_dbm=30.")
    value = _parse_value(raw)
    if key in _TEXT_KEYS and not isinstance(value, str):
        return key, raw
    if key in setting_keys() and raw == "":
        return key, None  # unsets an optional key
    return key, value


def _parse_value(raw: str) -> Any:
    try:
        return tomllib.loads(f"value = {raw}")["value"]
    except RecursionError:
        return raw
    except ValueError:
        # A shell strips the quotes from ["zf", "stab"], so read bare words in a list too.
        if raw.startswith("[") and raw.endswith("]"):
            return [_parse_value(item.strip()) for item in raw[1:-1].split(",") if item.strip()]
        if raw.startswith("{") and raw.endswith("}"):
            pairs = [item.partition("=") for item in raw[1:-1].split(",")]
            table = {name.strip(): _parse_value(value.strip()) for name, _, value in pairs}
            if len(table) == len(pairs) and all(equals for _, equals, _ in pairs):
                return table
        return raw
