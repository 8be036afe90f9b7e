"""The compiler settings that every kernel shares."""

from collections.abc import Callable
from typing import TypeVar

import numba

F = TypeVar("F", bound=Callable)

# No "nnan" or "ninf": a kernel must not hide a NaN from the checks after it.
_FASTMATH = {"contract", "reassoc", "nsz", "arcp"}


def kernel(function: F) -> F:
    """Compile `function` once per machine; it releases the GIL, so drops can run in threads."""
    return numba.njit(cache=True, nogil=True, fastmath=_FASTMATH, error_model="numpy")(function)


def inline(function: F) -> F:
    """Compile a small function into the loops that call it, so that they still vectorise."""
    return numba.njit(forceinline=True, fastmath=_FASTMATH, error_model="numpy")(function)
