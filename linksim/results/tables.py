"""Tables from the per-drop records: every served user, and the difference of two schemes."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from channels.errors import InputError, suggest
from linksim.records import USER_FIELDS
from linksim.results.summary_csv import inert
from linksim.statistics.paired import joined_difference, mean_difference
from linksim.statistics.tally import ERROR_RATES

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

# quantity: the record fields that give each drop's part of it, and its weight if drops differ
_COMPARED: dict[str, tuple[str, ...]] = {
    "sum_rate": ("rate",),
    "sum_rate_analytic": ("rate_analytic",),
    "goodput": ("goodput",),
    "throughput_mbps": ("goodput",),
    **ERROR_RATES,
}
_PIECE = 2**18  # records read at once


def user_table(results: "xr.Dataset", columns: Sequence[str] | None = None) -> "pd.DataFrame":
    """A row for each served user of each drop and point, from results or a selection of them.

    After the scheme, the swept keys, `drop` and `user` come the `user_` variables without that
    prefix: all that the run measured, or the `columns` that you name. If `users.file` names
    its terminals, the last column is `name`, as text that a spreadsheet will not run.

    >>> import linksim
    >>> scenario = linksim.Scenario(schemes=["zf+sus"], users={"served": 4}, run={"drops": 3})
    >>> table = linksim.user_table(linksim.run(scenario), columns=["sinr"])
    >>> len(table), list(table.columns)  # 3 drops of 4 users
    (12, ['scheme', 'drop', 'user', 'sinr'])
    """
    import pandas as pd

    require_records(results, "user_table")
    known = [field for field in USER_FIELDS if f"user_{field}" in results]
    asked = [columns] if isinstance(columns, str) else columns
    fields = known if asked is None else [name.removeprefix("user_") for name in asked]
    named = "fact_terminal_names" in results and (asked is None or "name" in fields)
    fields = [field for field in fields if not (named and field == "name")]
    if unknown := [field for field in fields if field not in known]:
        raise InputError(f'user_table has no column "{unknown[0]}". {suggest(unknown[0], known)}')
    served = results["users_served"].fillna(0) if "users_served" in results else 1
    rows = float((served * results["drops"].clip(max=results["drop"].size)).sum())
    advice = 'Name fewer columns (columns=["sinr"]), or select first'
    require_memory(rows, len(fields), "users", advice)
    tables = []
    for where, point in each_point(results):
        names = terminal_names(point) if named else {}
        for piece in pieces(point):
            drop, user = np.nonzero(piece["user_candidate"].values >= 0)
            found = {"drop": piece["drop"].values[drop], "user": piece["user"].values[user]}
            found |= {field: piece[f"user_{field}"].values[drop, user] for field in fields}
            if named:
                candidates = piece["user_candidate"].values[drop, user]
                found["name"] = np.array([names.get(int(one), "") for one in candidates], object)
            tables.append(pd.DataFrame(where | found))
    if not tables:
        raise InputError("This selection of the results has no drops.")
    table = pd.concat(tables, ignore_index=True)
    blank = [field for field in fields if asked is None and table[field].isna().all()]
    return table.drop(columns=blank)


def require_memory(rows: float, columns: int, what: str, advice: str) -> None:
    """Refuse a table that would not fit. `columns` leaves out those that say where a row is."""
    import psutil

    # Twice, since the pieces and the table are in memory together.
    if (size := 2 * 8 * rows * (columns + 4)) > psutil.virtual_memory().total:
        raise InputError(
            f"A table of {rows:.3g} {what} would take about {size / 1e9:.0f} GB of memory. "
            f'{advice}: .isel({{"drop": slice(1000)}}).'
        )


def terminal_names(point: "xr.Dataset") -> dict[int, str]:
    """The name of each candidate of a point."""
    stored = point["fact_terminal_names"].item() if "fact_terminal_names" in point else ""
    names = json.loads(stored) if stored and isinstance(stored, str) else []
    return dict(enumerate(map(inert, names)))


def compare(results: "xr.Dataset", a: str, b: str, quantity: str = "sum_rate") -> "pd.DataFrame":
    """A paired comparison: scheme `a` less scheme `b` at each point, with its 95 % interval.

    Both schemes meet the same users in each drop, so their difference is often known better than
    their own intervals suggest. `a` and `b` may also name two cases, which are compared for each
    scheme.

    `quantity` is sum_rate, sum_rate_analytic, goodput, throughput_mbps, ber, ser or bler. After
    the swept keys come `drops` (those that both ran), each scheme's value under its name, and
    `difference`, `difference_low` and `difference_high`.

    >>> import linksim
    >>> scenario = linksim.Scenario(schemes=["zf+sus"], users={"served": 4}, run={"drops": 3})
    >>> results = linksim.run(scenario.replace({"schemes": ["zf+sus", "mrt"]}))
    >>> row = linksim.compare(results, "zf+sus", "mrt").iloc[0]
    >>> print(row["difference_low"] > 0)  # the lead is more than chance
    True
    """
    import pandas as pd

    require_records(results, "compare")
    axis, a, b = _two_names(results, str(a), str(b))
    if quantity not in (known := [name for name in _COMPARED if name in results]):
        raise InputError(f'compare cannot take "{quantity}" here. Choose from: {", ".join(known)}.')
    rows = []
    one, other = (each_point(results.sel({axis: name})) for name in (a, b))
    for (where, first), (_, second) in zip(one, other, strict=True):
        del where[axis]
        drops, values = _difference(first, second, quantity)
        names = (a, b, "difference", "difference_low", "difference_high")
        rows.append(where | {"drops": drops} | dict(zip(names, values, strict=True)))
    return pd.DataFrame(rows)


def _two_names(results: "xr.Dataset", a: str, b: str) -> tuple[str, str, str]:
    """The axis that has both, "scheme" or "case", and the names as it spells them."""
    axes = {
        axis: {name.lower(): name for name in np.atleast_1d(results[axis].values).tolist()}
        for axis in ("scheme", "case")
        if axis in results.coords
    }
    a, b = a.strip().lower(), b.strip().lower()
    axis = max(axes, key=lambda axis: (a in axes[axis]) + (b in axes[axis]))
    if unknown := [name for name in (a, b) if name not in axes[axis]]:
        known = ", ".join(axes[axis].values())
        raise InputError(f'These results have no {axis} "{unknown[0]}". They have: {known}.')
    if a == b:
        raise InputError(f'compare needs two {axis}s, and was given "{a}" twice.')
    return axis, axes[axis][a], axes[axis][b]


def _difference(a: "xr.Dataset", b: "xr.Dataset", quantity: str) -> tuple[int, tuple[float, ...]]:
    """The number of paired drops; both values, their difference and its interval."""
    terms = [drop_terms(point, _COMPARED[quantity]) for point in (a, b)]
    drops = min(sums.shape[1] for sums in terms)
    if quantity.startswith("sum_rate"):
        return drops, mean_difference(terms[0][0, :drops], terms[1][0, :drops])
    estimates = []
    for point, sums in zip((a, b), terms, strict=True):
        if sums.shape[1] != point["drops"]:
            raise InputError(f"To compare {quantity}, keep all the drops in the selection.")
        value, low, high = (point[quantity + end].item() for end in ("", "_low", "_high"))
        estimates.append((0.0 if np.isnan(value) and low == 0 else value, low, high))  # no errors
    return drops, joined_difference(estimates, terms)


def drop_terms(point: "xr.Dataset", fields: Sequence[str]) -> np.ndarray:
    """[field, drop]: sums over the served users."""
    sums = [np.empty((len(fields), 0))]
    for piece in pieces(point):
        values = [piece[f"user_{field}"].values for field in fields]
        served = piece["user_candidate"].values >= 0
        sums.append(np.where(served, values, 0).sum(axis=2, dtype=float))
    return np.concatenate(sums, axis=1)


def require_records(results: Any, function: str) -> None:
    if isinstance(results, str | Path):
        raise InputError(f"{function} takes a dataset: pass linksim.load({str(results)!r}).")
    names = getattr(results, "variables", ())
    if not all(name in names for name in ("scheme", "drops", "user_candidate", "drop", "user")):
        raise InputError(
            f"{function} needs the results of linksim.run or linksim.load, with all their "
            "variables. A very large run keeps those of each user only with a folder (out=...)."
        )


def each_point(results: "xr.Dataset") -> Iterator[tuple[dict[str, Any], "xr.Dataset"]]:
    """Each point's scheme and swept values, and its part of the results."""
    dims = results["drops"].dims
    axes = [name for name in results["drops"].coords if name not in (*dims, "drop", "user")]
    axes = sorted((*axes, *dims), key=lambda name: name != "scheme")
    for index in np.ndindex(results["drops"].shape):
        point = results.isel(dict(zip(dims, index, strict=True)))
        yield {str(axis): point[axis].item() for axis in axes}, point


def pieces(point: "xr.Dataset", width: int = 1) -> Iterator["xr.Dataset"]:
    """Yield the drops of a point in chunks, with their records [drop, user].

    The chunks are shorter if the caller will spread each drop over a greater `width`.
    """
    drops = point["drops"].item()
    point = point[[f"user_{field}" for field in USER_FIELDS if f"user_{field}" in point]]
    point = point.expand_dims([dim for dim in ("drop", "user") if dim not in point.dims])
    ran = np.flatnonzero(point["drop"].values < drops)
    step = max(_PIECE // max(point.sizes["user"], width), 1)
    for start in range(0, len(ran), step):
        yield point.isel({"drop": ran[start : start + step]}).transpose("drop", "user")
