"""A results dataset as the tables and plots see it: a list of points with their settings."""

import json
import math
import tomllib
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from channels.errors import InputError
from linksim.report import wording
from linksim.results.layout import RESULTS
from linksim.results.netcdf import reading
from linksim.scenario.coding import CodingKeys
from linksim.scenario.keys import flatten
from linksim.scenario.model import CASE_AXIS

if TYPE_CHECKING:
    import xarray as xr

T = TypeVar("T")


class Run:
    """One dataset, or a selection of its schemes and sweep values. No per-drop data is read."""

    def __init__(self, dataset: "xr.Dataset", name: str = "") -> None:
        if "scenario" not in dataset.attrs or not {"drops", "sum_rate"} <= set(dataset.data_vars):
            raise InputError("Give a dataset from linksim.run or linksim.load, with its variables.")
        if not dataset["drops"].size:
            raise InputError("This selection of the results is empty.")
        self.dataset, self.name = dataset, name
        tables = tomllib.loads(dataset.attrs["scenario"])
        self.sweep = flatten(tables.pop("sweep", {}))
        self.cases = {case: flatten(keys) for case, keys in tables.pop("cases", {}).items()}
        self.settings = flatten(tables)
        self.dims = tuple(map(str, dataset.variables["drops"].dims))
        self.axes = [CASE_AXIS] * bool(self.cases) + list(self.sweep)
        if lost := [key for key in ("scheme", *self.axes) if key not in dataset.coords]:
            raise InputError(f"The results have lost their {lost[0]}. Select with .sel or .isel.")
        self.arrays = {
            str(key): variable.values
            for key, variable in dataset.variables.items()
            if variable.dims == self.dims
        }
        if {"users_served", "fact_candidates"} <= self.arrays.keys():  # older results lack it
            with np.errstate(invalid="ignore"):  # an empty cell has no share
                served_share = self.arrays["users_served"] / self.arrays["fact_candidates"]
            self.arrays.setdefault("starved_share", np.asarray(1 - served_share))

    def values(self, axis: str) -> list[Any]:
        """The schemes, or the values along an axis of the sweep."""
        return np.atleast_1d(self.dataset.variables[axis].values).tolist()

    @property
    def all_schemes(self) -> list[str]:
        """Every scheme of the study, including those that a selection has left out."""
        return [*self.settings.get("schemes", ()), *self.values("scheme")]

    @cached_property
    def points(self) -> list["Point"]:
        """Every point, scheme by scheme and in the order of the sweep."""
        labels, points = {axis: self.values(axis) for axis in ("scheme", *self.axes)}, []
        for index in np.ndindex(self.arrays["drops"].shape):
            along = dict(zip(self.dims, index, strict=True))
            where = {axis: values[along.get(axis, 0)] for axis, values in labels.items()}
            points.append(Point(self, index, where.pop("scheme"), where))
        return points

    @cached_property
    def best_point(self) -> dict[str, Any]:
        """Where the schemes' sum rates add up highest, per hertz of the whole system."""
        rates: dict[tuple, list[float]] = defaultdict(list)
        for point in self.points:
            rate = point["sum_rate"] / np.nan_to_num(point.reuse_factor, nan=1)
            rates[tuple(point.where.items())] += [rate] * point.has_sinr
        return dict(max(rates, key=lambda place: (len(rates[place]), sum(rates[place]))))

    @property
    def example_point(self) -> dict[str, Any]:
        """Where the examples were taken, whatever has been selected since."""
        return json.loads(self.dataset["example_point"].item())

    def example(self, name: str, scheme: str) -> np.ndarray:
        """An `example_` variable of one scheme."""
        variable = self.dataset.variables[f"example_{name}"]
        position = {"scheme": self.values("scheme").index(scheme)}
        return variable.isel(position, missing_dims="ignore").values


@dataclass(frozen=True, eq=False)
class Point:
    """One scheme at one place in a run's sweep."""

    run: Run
    index: tuple[int, ...]
    scheme: str
    where: dict[str, Any]

    def __getitem__(self, name: str) -> Any:
        """A summary variable or a fact; NaN if the run has none of that name."""
        return self.run.arrays[name].item(self.index) if name in self.run.arrays else math.nan

    def estimate(self, name: str) -> tuple[float, float, float]:
        """A measurement and the ends of its interval."""
        return self[name], self[f"{name}_low"], self[f"{name}_high"]

    def setting(self, key: str) -> Any:
        """A scenario key as it was given here, so "auto" stays "auto"."""
        case = self.run.cases.get(self.where.get(CASE_AXIS), {})
        value = self.where.get(key, case.get(key, self.run.settings.get(key)))
        return str(value) if isinstance(value, list) else value  # as on an axis

    def scheme_part(self, kind: str) -> str:
        """The name of its "precoder" or its "scheduler"."""
        precoder, _, scheduler = self.scheme.partition("+")
        return (precoder if kind == "precoder" else scheduler).strip()

    def is_own(self, kind: str) -> bool:
        """Whether that part is a user's function, which may have taken a built-in name."""
        own = json.loads(self.run.dataset.attrs.get("functions", "{}"))
        return f"{kind}s[{self.scheme_part(kind)!r}]" in map(str.lower, own)

    @property
    def dataset(self) -> "xr.Dataset":
        """This point's part of the results."""
        return self.run.dataset.isel(dict(zip(self.run.dims, self.index, strict=True)))

    @property
    def has_intervals(self) -> bool:
        """Whether its drops were divided into scheduling intervals."""
        return self["fact_scheduling_intervals"] > 0

    @property
    def hands_over(self) -> bool:
        """Whether it is served by whichever satellite is highest."""
        return isinstance(fact := self["fact_handover"], str) and bool(fact)

    @property
    def reuse_factor(self) -> float:
        """The system's spectrum over one cell's; NaN for a lone cell."""
        if math.isnan(self["fact_reuse_factor"]) and self.setting("neighbours.rings"):
            return (self.setting("neighbours.spacing") or 1) ** 2  # older results lack the fact
        return self["fact_reuse_factor"]

    @property
    def coded(self) -> bool:
        implied = any(self.setting(f"coding.{key}") is not None for key in ("rate", "mcs"))
        return (self.setting("coding.code") or ("ldpc" if implied else "none")) == "ldpc"

    @property
    def has_sinr(self) -> bool:
        """Whether an SINR was measured, and with it the EVM and the Shannon rate."""
        return bool(self["drops"]) and not math.isnan(self["sum_rate"])

    def users(self, fields: Sequence[str], limit: int) -> np.ndarray:
        """[field, served user] of the first drops: at most `limit` users, or one drop."""
        dataset = self.run.dataset
        drops = min(self["drops"], max(limit // dataset.sizes.get("user", 1), 1))
        where = dict(zip(self.run.dims, self.index, strict=True)) | {"drop": slice(drops)}
        with reading(Path(dataset.encoding.get("source", RESULTS))):
            candidate, *found = (
                dataset.variables[f"user_{field}"].isel(where, missing_dims="ignore").values.ravel()
                for field in ("candidate", *fields)
            )
        return np.array(found, float)[:, candidate >= 0]


def partial_note(runs: Iterable[Run]) -> str:
    """What to say beside anything that shows a study before its end."""
    distinct = list(dict.fromkeys(runs))
    states = [
        f"{run.name}, " * (len(distinct) > 1) + run.dataset.attrs["partial"]
        for run in distinct
        if "partial" in run.dataset.attrs
    ]
    return f"Partial results: {'; '.join(states)}." if states else ""


def capacity_note(points: Iterable[Point]) -> str:
    """A note that the capacity ignores neighbouring cells, if the schemes have any."""
    has_neighbours = any(
        point["sum_capacity"] >= 0 and point.setting("neighbours.rings") for point in points
    )
    return "The capacity is that of a lone cell." * has_neighbours


def llr_note(points: Iterable[Point]) -> str:
    """Why some figures are blank, if a user's own receiver gave no symbols."""
    blank = (point for point in points if point["drops"] and not point.has_sinr)
    names = dict.fromkeys(f'"{name}"' for p in blank if (name := p.setting("receiver.model")))
    return (
        f"SINR, EVM and Shannon rate are not measured with the receiver {' or '.join(names)}, "
        "which returns LLRs and no symbols."
    ) * bool(names)


def target_note(points: Iterable[Point]) -> str:
    """Where link adaptation missed its target by more than the confidence interval allows."""

    def target(point: Point) -> float:
        return point.setting("coding.target_bler") or CodingKeys().target_bler

    adapted = (point for point in points if point.setting("coding.mcs") == "auto")
    missed = [point for point in adapted if point["bler_low"] > float(target(point))]
    if not missed:
        return ""
    worst = max(missed, key=lambda point: point["bler"] / float(target(point)))
    where = f" at {wording.place(worst.where)}" if worst.where else ""
    count = f" at {len(missed)} points" * (len(missed) > 1)
    remedy = (
        "The outer loop has not settled: set a longer run.duration_ms."
        if worst.setting("coding.outer_loop")
        else "A lower target leaves more margin. Or use coding.outer_loop, with a run.duration_ms "
        "in which it settles."
    )
    return (
        f"Link adaptation missed its target{count}: the BLER of {worst.scheme}{where} is "
        f"{worst['bler']:.2g}, against coding.target_bler = {target(worst)}. {remedy}"
    )


def all_points(runs: Iterable[Run]) -> list[Point]:
    return [point for run in runs for point in run.points]


def spread(items: Sequence[T], most: int) -> list[T]:
    """At most so many items, evenly spaced, with the last among them."""
    places = np.linspace(len(items) - 1, 0, min(len(items), most)).round().astype(int)
    return [items[place] for place in reversed(places)]
