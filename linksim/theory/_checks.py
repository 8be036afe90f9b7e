"""Argument checks shared by the predictions."""

import numpy as np
from numpy.typing import ArrayLike

from channels.errors import InputError


def at_least(least: float, **values: ArrayLike) -> None:
    """Refuse any named value that is under `least`, NaN or infinite."""
    for name, value in values.items():
        numbers = np.asarray(value, float)
        if not np.all(np.isfinite(numbers) & (numbers >= least)):
            raise InputError(f"{name} = {value!s}: it must be finite and at least {least:g}.")


def counts(**values: float) -> None:
    """Refuse any named value that is not a whole number of at least 1."""
    for name, value in values.items():
        if not (value >= 1 and float(value).is_integer()):
            raise InputError(f"{name} = {value}: it must be a whole number of at least 1.")
