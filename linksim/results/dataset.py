"""The layout of the results: dimensions, variables and attributes."""

import json
import platform
from collections.abc import Mapping, Sequence
from functools import cache
from importlib import metadata
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from linksim.provenance import this_code
from linksim.records import USER_FIELDS, Example, blank_records
from linksim.results.columns import COLUMNS, DROP_SUMS, RATE
from linksim.results.grid import Index
from linksim.results.inputs import axis_labels
from linksim.results.netcdf import FORMAT_VERSION
from linksim.scenario import Scenario
from linksim.statistics.summary import drop_sums

if TYPE_CHECKING:
    import xarray as xr

    from linksim.results.store import Store

_PACKAGES = ("numpy", "scipy", "numba", "sionna-no-rt", "sionna", "tensorflow", "xarray")
# example_<name>: dimensions after scheme, units, meaning
_EXAMPLES = {
    "before_real": (("symbol",), "1", "one user's first snapshot, real part"),
    "before_imag": (("symbol",), "1", "one user's first snapshot, imaginary part"),
    "after_real": (("symbol",), "1", "the same user after combining, real part"),
    "after_imag": (("symbol",), "1", "the same user after combining, imaginary part"),
    "time_us": (("instant",), "us", "time since the frame's first symbol"),
    "phase_cycles": (("user", "instant"), "cycle", "Doppler phase gained in the channel"),
    "snapshot_us": ((), "us", "snapshot length"),
}
_FACT_UNITS = {
    **{"db": "dB", "dbm": "dBm", "dbi": "dBi", "dbw": "dBW", "hz": "Hz", "khz": "kHz"},
    **{"mhz": "MHz", "ghz": "GHz", "km": "km", "deg": "degree", "us": "us", "mps": "m/s"},
    "dbhz": "dB-Hz",
}


class DropVariable(NamedTuple):
    dims: tuple[str, ...]
    blank: np.generic
    attrs: dict[str, str]


@cache
def versions() -> dict[str, str]:
    """The software that decides the numbers."""
    found = {"python": platform.python_version()} | this_code()
    for package in _PACKAGES:
        try:
            found[package] = metadata.version(package)
        except metadata.PackageNotFoundError:
            continue
    return found


def header(scenario_toml: str, functions: Mapping[str, str]) -> dict[str, Any]:
    """The scenario, functions and versions of a run, for its dataset and its journal."""
    return {
        "format_version": FORMAT_VERSION,
        "scenario": scenario_toml,
        "versions": json.dumps(versions()),
        "functions": json.dumps(dict(functions)),
    }


@cache
def drop_variables() -> dict[str, DropVariable]:
    """The variables that have a value for each drop."""
    blank = blank_records(1)[0]
    users = {
        f"user_{field}": DropVariable(("drop", "user"), blank[field], _attrs(units, meaning))
        for field, (_, units, meaning) in USER_FIELDS.items()
    }
    return users | {
        name: DropVariable(("drop",), np.float64("nan"), _attrs(RATE, meaning))
        for name, (_, meaning) in DROP_SUMS.items()
    }


def drop_arrays(records: np.ndarray) -> dict[str, np.ndarray]:
    """The values of the per-drop variables for some records [drop, user]."""
    users = {f"user_{field}": records[field] for field in USER_FIELDS}
    return users | {name: drop_sums(records, field) for name, (field, _) in DROP_SUMS.items()}


def summary_dataset(
    scenario: Scenario,
    users: int,
    rows: Mapping[Index, Mapping[str, Any]],
    facts: Mapping[Index, Mapping[str, Any]],
    examples: Sequence[Example] = (),
    example_place: Index = (),
) -> "xr.Dataset":
    """The dataset of a study without its per-drop variables."""
    from linksim.results.dataframe import Dataset

    axes = {"scheme": scenario.schemes} | axis_labels(scenario)
    shape = tuple(map(len, axes.values()))

    def over_configurations(table: Mapping[Index, Mapping[str, Any]], name: str) -> np.ndarray:
        return _column(
            [table[configuration].get(name) for configuration in np.ndindex(shape)]
        ).reshape(shape)

    variables: dict[str, tuple] = {
        name: (tuple(axes), over_configurations(rows, name), _attrs(*COLUMNS[name]))
        for name in next(iter(rows.values()))
    }
    for name in dict.fromkeys(
        name for configuration in np.ndindex(shape) for name in facts[configuration]
    ):
        attrs = {"long_name": name.replace("_", " ")}
        if units := _FACT_UNITS.get(name.rpartition("_")[2]):
            attrs["units"] = "dBm/Hz" if name.endswith("_dbm_hz") else units
        variables[f"fact_{name}"] = (tuple(axes), over_configurations(facts, name), attrs)
    if examples:
        for name, (dims, units, meaning) in _EXAMPLES.items():
            variables[f"example_{name}"] = (
                ("scheme", *(f"example_{dim}" for dim in dims)),
                _example_array(examples, name),
                _attrs(units, meaning),
            )
        where = {axis: axes[axis][i] for axis, i in zip(scenario.axes, example_place, strict=True)}
        meaning = "sweep point of the examples, as JSON"
        variables["example_point"] = ((), json.dumps(where), {"long_name": meaning})
    coords = {name: _column(values) for name, values in axes.items()}
    coords["drop"] = np.arange(max(row["drops"] for row in rows.values()))
    coords["user"] = np.arange(users)
    return Dataset(variables, coords)


def with_records(summary: "xr.Dataset", store: "Store") -> "xr.Dataset":
    """The whole dataset, in memory."""
    drops, specs = summary["drops"], drop_variables()
    arrays = {
        name: np.full((*drops.shape, *(summary.sizes[dim] for dim in spec.dims)), spec.blank)
        for name, spec in specs.items()
    }
    for configuration, count in np.ndenumerate(drops.values):
        start = 0
        for records in store.chunks(configuration, int(count)):
            for name, values in drop_arrays(records).items():
                arrays[name][configuration][start : start + len(records)] = values
            start += len(records)
    return summary.assign(
        {name: ((*drops.dims, *s.dims), arrays[name], s.attrs) for name, s in specs.items()}
    )


def _attrs(units: str, meaning: str) -> dict[str, str]:
    return {"units": units, "long_name": meaning}


def _column(values: Sequence[Any]) -> np.ndarray:
    """An array of these values, which is text if any of them is. None is a missing value."""
    if any(isinstance(value, str | list) for value in values):
        return np.array(["" if value is None else str(value) for value in values])
    return np.array([np.nan if value is None else value for value in values])


def _example_array(examples: Sequence[Example], name: str) -> np.ndarray:
    """[scheme, ...], padded with NaN to the largest scheme's size."""
    field, _, part = name.partition("_")
    if part in ("real", "imag"):
        size = max(len(symbols) for e in examples for symbols in (e.before, e.after))
        arrays, shape = [getattr(getattr(e, field), part) for e in examples], [size]
    else:
        arrays = [np.asarray(getattr(example, name)) for example in examples]
        shape = [max(sizes) for sizes in zip(*(array.shape for array in arrays), strict=True)]
    padded = np.full((len(arrays), *shape), np.nan)
    for row, array in zip(padded[:, None], arrays, strict=True):
        row[tuple(map(slice, (1, *array.shape)))] = array
    return padded
