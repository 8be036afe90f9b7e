"""The compiler settings that every kernel shares."""

import sys
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.extending import intrinsic

F = TypeVar("F", bound=Callable)

# No "nnan" or "ninf": a kernel must not hide a NaN from the checks after it.
_FASTMATH = {"contract", "reassoc", "nsz", "arcp"}


def kernel(function: F) -> F:
    """Compile `function` once per machine; it releases the GIL, so drops can run in threads."""
    return numba.njit(cache=True, nogil=True, fastmath=_FASTMATH, error_model="numpy")(
        _stamped(function)
    )


def brief(function: F) -> F:
    """The same for a kernel of a few microseconds, which keeps the GIL.

    Handing the GIL to another thread and back costs more than that. NumPy offers it in every
    operation on over 500 values, which is why some small array sums are kernels.
    """
    return numba.njit(cache=True, fastmath=_FASTMATH, error_model="numpy")(_stamped(function))


@intrinsic
def widest_vectors(_: Any) -> Any:
    """Call this in a kernel to let it use 512-bit vectors, which LLVM shuns by default."""

    def generate(context: Any, builder: Any, *_: Any) -> Any:
        # llvmlite's own `add` knows only the attributes that have no value.
        set.add(builder.function.attributes, '"prefer-vector-width"="512"')
        return context.get_dummy_value()

    return numba.void(), generate


def inline(function: F) -> F:
    """Compile a small function into the loops that call it, so that they still vectorise."""
    return numba.njit(forceinline=True, fastmath=_FASTMATH, error_model="numpy")(function)


def _stamped(function: F) -> F:
    """Name a kernel's cache after the sources compiled into it. Numba watches only its own file."""
    function.__qualname__ += f"_{_checksum(function.__module__):08x}"
    return function


@cache
def _checksum(module_name: str) -> int:
    module = sys.modules[module_name]
    # Kernels and intrinsics are the Numba objects that wrap a function.
    borrowed = {
        value.__wrapped__.__module__
        for value in vars(module).values()
        if type(value).__module__.startswith("numba") and hasattr(value, "__wrapped__")
    }
    others = [_checksum(name) for name in sorted(borrowed - {module_name, __name__})]
    sources = [Path(str(file)).read_bytes() for file in (module.__file__, __file__)]
    return zlib.crc32(repr([sources, others]).encode())
