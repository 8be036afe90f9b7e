"""The names and axes of a user's channel arrays."""

import warnings
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from channels.errors import InputError, InputWarning, suggest

AXES = {
    "h": ("drop", "user", "element", "path"),
    "doppler_hz": ("drop", "user", "path"),
    "delay_s": ("drop", "user", "path"),
    "h_reported": ("drop", "user", "element"),
}
_MAY_LACK: dict[str, list[tuple[str, ...]]] = {
    "doppler_hz": [(), ("path",), ("drop",), ("drop", "path")],
    "delay_s": [(), ("drop",)],
    "h_reported": [()],
}
"""The axes that each array may lack. Of two readings that fit, the earlier is taken."""


def match_names(given: Iterable[Any], where: str) -> dict[str, Any]:
    """For each known array, the name under which it was given, in any letter case."""
    names: dict[str, Any] = {}
    unknown = []
    for name in given:
        known = str(name).lower()
        if known in names:
            raise InputError(f"{where} has both {names[known]} and {name}. Keep one of them.")
        if known in AXES:
            names[known] = name
        else:
            unknown.append(name)
    if not names and len(unknown) == 1:
        _warn(f"{where}: the only array, {unknown[0]}, is taken as h. Name it h.")
        return {"h": unknown[0]}
    if "h" not in names:
        found = ", ".join(map(str, [*names.values(), *unknown])) or "nothing"
        raise InputError(f"{where} has no array h; it holds {found}. Name the channel's gains h.")
    for name in unknown:
        _warn(f"{where}: the array {name} is not used. {suggest(str(name), AXES)}")
    return names


def as_numbers(value: Any, name: str, where: str) -> np.ndarray:
    try:
        array = np.asarray(value)
    except (TypeError, ValueError, RuntimeError) as error:
        raise InputError(
            f"{where}: {name} is not an array ({error}). Give a NumPy array, and pad h with zeros "
            "where a user has fewer paths."
        ) from None
    if array.dtype.kind not in "iufc":
        raise InputError(f"{where}: {name} holds {array.dtype.name} values. Give it numbers.")
    if array.size == 0:
        raise InputError(f"{where}: {name} is empty, with shape {array.shape}. Give it values.")
    if array.dtype.kind == "c" and "element" not in AXES[name]:
        raise InputError(f"{where}: {name} is complex. Give real numbers; phases belong in h.")
    return array


def with_all_axes(
    arrays: Mapping[str, np.ndarray], where: str, allow_drops: bool
) -> tuple[dict[str, np.ndarray], bool]:
    """Views with all the axes of `AXES`, of length 1 where lacking, and whether h has drops."""
    h = arrays["h"]
    readings = _readings_of_h(h.shape, "delay_s" in arrays, where, allow_drops)
    if len(readings) > 1 and "delay_s" in arrays:
        delays = arrays["delay_s"].shape
        fitting = [
            axes
            for axes in readings
            if _readings("delay_s", delays, dict(zip(axes, h.shape, strict=True)))
        ]
        readings = fitting or readings[:1]
    if len(readings) > 1:
        _warn(
            f"{where}: h of shape {h.shape} is read as {_listed(readings[0])}. If it is "
            f"{_listed(readings[1])} with one path, leave out delay_s."
        )
    sizes = dict(zip(readings[0], h.shape, strict=True))
    shaped = {"h": h.reshape([sizes.get(axis, 1) for axis in AXES["h"]])}
    for name, array in arrays.items():
        if name != "h":
            shaped[name] = array.reshape(_full_shape(name, array.shape, sizes, where))
    return shaped, "drop" in sizes


def _readings_of_h(
    shape: tuple[int, ...], has_delays: bool, where: str, allow_drops: bool
) -> list[tuple[str, ...]]:
    # The path axis may be lacking even with delays, since MATLAB drops a last axis of length 1.
    forms = [AXES["h"][first:last] for first in (1, 0)[: 1 + allow_drops] for last in (3, 4)]
    readings = [
        axes
        for axes in forms
        if len(axes) == len(shape)
        and (has_delays or "path" not in axes or (shape[-1] == 1 and axes == forms[-1]))
    ]
    if not readings:
        wanted = " or ".join(_listed(axes) for axes in forms if "path" not in axes)
        raise InputError(
            f"{where}: h has shape {shape}. Give it the axes {wanted}. A last axis, path, needs "
            "delay_s as well."
        )
    return readings


def _full_shape(
    name: str, shape: tuple[int, ...], sizes: dict[str, int], where: str
) -> tuple[int, ...]:
    readings = list(_readings(name, shape, sizes).items())
    if not readings:
        forms = dict.fromkeys(
            tuple(axis for axis in AXES[name] if axis in sizes and axis not in lacking)
            for lacking in _MAY_LACK[name]
        )
        wanted = " or ".join(f"{_listed(axes)} = {tuple(sizes[a] for a in axes)}" for axes in forms)
        raise InputError(
            f"{where}: {name} has shape {shape}, but h is {_listed(sizes)} = "
            f"{tuple(sizes.values())}. Give {name} the axes {wanted}."
        )
    if len(readings) > 1:
        _warn(
            f"{where}: {name} of shape {shape} is read as {_listed(readings[0][1])}. If it is "
            f"{_listed(readings[1][1])}, give it all of the axes {_listed(AXES[name])}."
        )
    return readings[0][0]


def _readings(
    name: str, shape: tuple[int, ...], sizes: dict[str, int]
) -> dict[tuple[int, ...], list[str]]:
    """Each full shape that `shape` can stand for, with the axes that it would then have."""
    # MATLAB stores a vector as a row or as a column.
    for given in [shape, shape[::-1]] if len(shape) == 2 and 1 in shape else [shape]:
        found: dict[tuple[int, ...], list[str]] = {}
        for lacking in _MAY_LACK[name]:
            axes = [axis for axis in AXES[name] if axis in sizes and axis not in lacking]
            if _trimmed(given) == _trimmed(tuple(sizes.get(axis, 1) for axis in axes)):
                full = tuple(sizes.get(axis, 1) if axis in axes else 1 for axis in AXES[name])
                found.setdefault(full, axes)
        if found:
            break
    return found


def _trimmed(shape: tuple[int, ...]) -> tuple[int, ...]:
    return _trimmed(shape[:-1]) if shape[-1:] == (1,) else shape


def _listed(axes: Iterable[str]) -> str:
    return f"[{', '.join(axes)}]"


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)
