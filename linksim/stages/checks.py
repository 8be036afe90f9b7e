"""Checks of a user's arguments. The kernels behind the stages trust what they are given."""

from numbers import Integral, Real
from typing import Any

import numpy as np

from channels.errors import InputError


def finite_array(name: str, values: Any, **axes: int | None) -> np.ndarray:
    """`values` as an array with these axes. A length of None allows any but 0."""
    array = np.asarray(values)
    fits = array.ndim == len(axes) and all(
        length == wanted if wanted else length > 0
        for length, wanted in zip(array.shape, axes.values(), strict=True)
    )
    if not fits:
        words = ", ".join(a.replace("_", " ") + (f" ({n})" if n else "") for a, n in axes.items())
        raise InputError(f"{name} has the shape {array.shape}. Give [{words}].")
    if array.dtype.kind not in "biufc" or not np.isfinite(array).all():
        raise InputError(f"{name} must hold finite numbers only.")
    return array


def require_count(name: str, value: Any, least: int, most: int) -> None:
    if not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"{name} = {value!r}: give a whole number from {least} to {most}.")


def require_number(name: str, value: Any, least: float, most: float) -> None:
    if not isinstance(value, Real) or not least <= float(value) <= most:
        raise InputError(f"{name} = {value!r}: give a number from {least:g} to {most:g}.")
