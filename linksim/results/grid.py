"""The configurations of a study. A configuration is one scheme at one sweep point.

Its identity is the scheme and the settings that decide its drops. So stored drops are found again
when a sweep is extended or reordered.
"""

import json
import tomllib
from collections.abc import Hashable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from linksim.extensions.kinds import names_in_use
from linksim.scenario import Scenario
from linksim.scenario.files import FILE_KEYS, to_tables
from linksim.scenario.keys import flatten
from linksim.scenario.rounding import as_typed, rounded

Index = tuple[int, ...]
# These decide how many drops are reported, and how; no drop's records depend on them.
_REPORTING = ("run.drops", "run.min_drops", "run.min_errors", "run.precision", "run.outage_sinr_db")
_NO_EFFECT = ("schemes", "run.memory_limit_gb")


class Place(NamedTuple):
    """A sweep point."""

    point: Scenario
    settings: dict[str, Any]
    """The keys that decide its drops."""
    identity: Hashable
    reporting: Hashable


class Grid:
    """The configurations of the study that a stored header describes."""

    def __init__(self, header: Mapping[str, Any]) -> None:
        self.header = {name: header[name] for name in ("scenario", "functions", "versions")}
        if "earlier_versions" in header:
            self.header["earlier_versions"] = header["earlier_versions"]
        self.functions: dict[str, str] = json.loads(header["functions"])
        self.scenario, self.places = _parse(header["scenario"])
        shape = len(self.scenario.schemes), *map(len, self.scenario.axes.values())
        self.configurations: list[Index] = list(np.ndindex(shape))

    def scheme(self, configuration: Index) -> str:
        return self.scenario.schemes[configuration[0]]

    def place(self, configuration: Index) -> Place:
        return self.places[configuration[1:]]

    def identity(self, configuration: Index) -> Hashable:
        """A key that is equal for configurations with the same drops, given the same functions."""
        return self.scheme(configuration), self.place(configuration).identity

    def function_names(self, configuration: Index) -> set[str]:
        """The functions that a configuration uses, as lower-case keys of `functions`."""
        names = names_in_use(self.scheme(configuration), self.place(configuration).settings.get)
        return {f"{key}[{name!r}]" for key, name in names.items()}

    def varied(self) -> set[str]:
        """The keys that the sweep or the cases set, or that differ between points with them."""
        first, *others = (place.settings for place in self.places.values())
        keys = set(self.scenario.sweep).union(*self.scenario.cases.values())
        return keys | {k for other in others for k in first | other if first.get(k) != other.get(k)}


def comparable(key: str, value: Any) -> Hashable:
    """A setting's value; for a file, the digest of its content."""
    if key in FILE_KEYS and value is not None:
        return value.partition("-")[0]
    return repr(rounded(value)) if isinstance(value, list) else rounded(value)


@lru_cache(maxsize=4)
def _parse(text: str) -> tuple[Scenario, dict[Index, Place]]:
    # Through Scenario, so that a key added by a later release takes its default.
    tables, places = tomllib.loads(text), {}
    # The sweep stays as it was stored: release 0.1 kept values that differ only by rounding apart.
    sweep = {key: as_typed(values) for key, values in flatten(tables.pop("sweep", {})).items()}
    firsts = {key: values[:1] for key, values in sweep.items()}
    scenario = Scenario(**tables, sweep=firsts).model_copy(update={"sweep": sweep})
    for index, point in scenario.points():
        keys = flatten(to_tables(point))
        settings = {k: v for k, v in keys.items() if k not in _REPORTING and k not in _NO_EFFECT}
        identity = tuple(settings), tuple(comparable(*item) for item in settings.items())
        places[index] = Place(point, settings, identity, tuple(map(keys.get, _REPORTING)))
    return scenario, places
