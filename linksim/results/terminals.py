"""What each candidate gets in each drop, whether it was served or not."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from channels.errors import InputError
from linksim.results.tables import (
    each_point,
    pieces,
    require_memory,
    require_records,
    terminal_names,
)

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr


def terminal_table(results: "xr.Dataset") -> "pd.DataFrame":
    """A row for each candidate of each drop and point, served or not, from results or a selection.

    After the scheme, the swept keys, `drop` and `candidate` come:

    - `name`, if `users.file` names its terminals, as text that a spreadsheet will not run;
    - `served_share`, the share of the drop's time in which the terminal was served;
    - `rate`, its Shannon rate in bit/s/Hz over the whole drop. These add up to the sum rate;
    - `throughput_mbps`, with a code: its information in correct codewords, per second.

    >>> import linksim
    >>> keys = {"users.candidates": 4, "users.served": 1, "run.drops": 1, "run.engine": "beam"}
    >>> scenario = linksim.Scenario(schemes=["zf+rr"]).replace(keys | {"run.frames_per_drop": 5})
    >>> linksim.terminal_table(linksim.run(scenario))["served_share"].round(3).tolist()
    [0.4, 0.2, 0.2, 0.2]
    """
    import pandas as pd

    require_terminals(results, "terminal_table")
    rows = results["fact_candidates"] * results["drops"].clip(max=results["drop"].size)
    require_memory(float(rows.sum()), 4, "terminals", "Select first")
    tables = []
    for where, point in each_point(results):
        names = terminal_names(point)
        for drops, values in terminal_values(point):
            position, candidate = np.indices(values["rate"].shape).reshape(2, -1)
            found: dict[str, Any] = {"drop": drops[position], "candidate": candidate}
            if "fact_terminal_names" in results:
                found["name"] = [names.get(one, "") for one in candidate.tolist()]
            found |= {name: one.ravel() for name, one in values.items()}
            tables.append(pd.DataFrame(where | found))
    if not tables:
        raise InputError("This selection of the results has no drops.")
    return pd.concat(tables, ignore_index=True)


def require_terminals(results: Any, function: str) -> None:
    """A terminal counts as starved if it has no record, so none may have been selected away."""
    require_records(results, function)
    if missing := {"fact_candidates", "users_served", "user_rate"} - set(results.variables):
        raise InputError(f"{function} needs {min(missing)}. Keep all the results' variables.")
    if not has_every_user(results):
        raise InputError(f'{function} needs every served user. Do not select along "user".')


def has_every_user(results: "xr.Dataset") -> bool:
    """Whether a selection has kept the `user` axis whole, as far as that can be told."""
    users = results["user"].values
    too_few = (results["users_served"] > users.size).any()
    return np.array_equal(users, np.arange(users.size)) and not too_few


def terminal_values(point: "xr.Dataset") -> Iterator[tuple[np.ndarray, dict[str, np.ndarray]]]:
    """Yield the drops of a point in chunks: their numbers, and each column [drop, candidate]."""

    def fact(name: str) -> float:
        return point[f"fact_{name}"].item() if f"fact_{name}" in point else math.nan

    if not fact("candidates") > 0:
        return
    candidates = int(fact("candidates"))
    # column: the record field that it comes from, and the factor between them
    sources = {
        "served_share": ("time_share", fact("repetitions") / (1 - fact("pilot_overhead"))),
        "rate": ("rate", 1.0),
    }
    if "goodput" in point and not math.isnan(point["goodput"].item()):
        rate_mhz = fact("symbol_rate_mhz")
        if math.isnan(rate_mhz):  # older results lack the fact
            rate_mhz = fact("symbols_per_snapshot") / fact("snapshot_us")
        sources["throughput_mbps"] = "goodput", rate_mhz
    for piece in pieces(point, candidates):
        candidate = piece["user_candidate"].values
        drop, user = np.nonzero(candidate >= 0)
        columns = {name: np.zeros((len(candidate), candidates)) for name in sources}
        for name, (field, factor) in sources.items():
            served = piece[f"user_{field}"].values[drop, user].astype(float)
            columns[name][drop, candidate[drop, user]] = served * factor
        columns["served_share"][columns["served_share"] > 1 - 1e-6] = 1  # stored in 32 bits
        yield piece["drop"].values, columns
