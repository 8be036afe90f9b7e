"""A scenario's tables as users give them, sorted into settings, sweep and cases."""

from typing import Any

from channels.errors import InputError
from linksim.scenario.keys import flatten
from linksim.scenario.messages import require_known
from linksim.scenario.sweeps import regroup, single_value, swept_values


def separate(tables: dict[str, Any], known: tuple[str, ...]) -> tuple[dict, dict, dict]:
    """Split raw input into settings, sweep and cases, all under known dotted keys."""
    cases: dict[str, dict[str, Any]] = {}
    for name in [name for name in tables if name.lower() == "cases"]:
        table = tables[name]
        if not isinstance(table, dict) or not all(isinstance(c, dict) for c in table.values()):
            raise InputError('cases must hold named tables, such as [cases."small array"].')
        cases |= {case: regroup(flatten(changes), known) for case, changes in table.items()}
    flat = flatten({name: value for name, value in tables.items() if name.lower() != "cases"})
    if "sweep" in flat:
        raise InputError('sweep must be a table, such as "link.tx_power_dbm" = [28, 36].')
    settings = {key: value for key, value in flat.items() if not key.startswith("sweep.")}
    sweep = {key.removeprefix("sweep."): flat[key] for key in flat if key not in settings}
    settings, sweep = regroup(settings, known), regroup(sweep, known)
    in_cases = [key for case in cases.values() for key in case]
    for key in (*settings, *sweep, *in_cases):
        require_known(key, known)
    if unset := [key for case in cases.values() for key, value in case.items() if value is None]:
        raise InputError(f"A case cannot unset {unset[0]}. Set it only in the cases that want it.")
    if "schemes" in (*sweep, *in_cases):
        raise InputError("schemes cannot vary: every scheme listed runs at every point.")
    if both := [key for key in sweep if key in in_cases]:
        raise InputError(f"{both[0]} is both swept and set by a case. Keep one.")
    settings, *changes = (
        {key: single_value(key, value) for key, value in table.items()}
        for table in (settings, *cases.values())
    )
    sweep = {key: swept_values(key, given) for key, given in sweep.items()}
    return settings, sweep, dict(zip(cases, changes, strict=True))
