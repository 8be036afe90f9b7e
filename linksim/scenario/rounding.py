"""Numbers that differ only by floating-point rounding, such as 0.3 and 0.1 + 0.2."""

import math
import struct
from collections.abc import Sequence
from typing import Any


def as_typed(values: Sequence[Any]) -> list[Any]:
    """The values, with each float that is a short decimal but for rounding set to that decimal.

    Errors in a sweep grow with its largest value, so its values are taken together.

    >>> as_typed([0.1 + 0.2, 0.1 + 0.2 - 0.3, 1 / 3, "auto"])
    [0.3, 0.0, 0.3333333333333333, 'auto']
    """
    sizes = [abs(v) for v in values if type(v) in (int, float) and 0 < abs(v) < 1e300]
    single = any(map(_was_float32, sizes))
    error = max(sizes, default=0) * (1e-6 if single else 2e-13)
    least = min((size for size in sizes if size > error), default=0)

    def typed(value: float) -> float:
        size = abs(value)
        # What is left of a zero lies far below the other values, and nobody would type it.
        if size <= min(error, 1e-4 * least) and not math.isclose(value, _digits(value, 4)):
            return 0.0
        # Significant digits, and the error that they may hide.
        tries = [(9, min(1e-10 * size, error))]
        if single and _is_float32(value) and not value.is_integer():
            tries = [(3, min(2e-5 * size, error)), *[(6, 2e-7 * size)] * _was_float32(value)]
        near = (short for n, most in tries if abs((short := _digits(value, n)) - value) <= most)
        return next(near, value)

    return [typed(v) if type(v) is float and 0 < abs(v) < 1e300 else v for v in values]


def rounded(value: Any) -> Any:
    """A key that is equal for values that differ only by rounding, short decimals or not."""
    if isinstance(value, list):
        return [rounded(item) for item in as_typed(value)]
    return _digits(value, 13) if isinstance(value, float) else value


def _digits(value: float, count: int) -> float:
    return float(f"{value:.{count}g}")


def _is_float32(value: float) -> bool:
    return abs(value) < 1e38 and struct.unpack("f", struct.pack("f", value))[0] == value


def _was_float32(value: float) -> bool:
    """Whether it fills single precision, unlike an exact fraction such as 948 / 1024."""
    return _is_float32(value) and value % 1 != 0 and math.frexp(value)[0] * 2**16 % 1 != 0
