"""The compiler settings that every kernel shares."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.extending import intrinsic

from channels.kernels.cache import cache_for

F = TypeVar("F", bound=Callable)

# No "nnan" or "ninf": a kernel must not hide a NaN from the checks after it.
_FASTMATH = {"contract", "reassoc", "nsz", "arcp"}


def kernel(function: F) -> F:
    """Compile `function` once per machine; it releases the GIL, so drops can run in threads."""
    return _cached(numba.njit(nogil=True, fastmath=_FASTMATH, error_model="numpy")(function))


def brief(function: F) -> F:
    """The same for a kernel of a few microseconds, which keeps the GIL.

    Handing the GIL to another thread and back costs more than that. NumPy offers it in every
    operation on over 500 values, which is why some small array sums are kernels.
    """
    return _cached(numba.njit(fastmath=_FASTMATH, error_model="numpy")(function))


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


def borrowing(function: F) -> F:
    """`inline`, for a hot function that neither makes nor returns an array.

    It counts no references to its arrays. Each count is a call that spills the vector registers.
    """
    options: dict[str, Any] = {"forceinline": True, "_nrt": False}
    return numba.njit(fastmath=_FASTMATH, error_model="numpy", **options)(function)


def _cached(dispatcher: Any) -> Any:
    if not numba.config.DISABLE_JIT:
        dispatcher._cache = cache_for(dispatcher)  # where cache=True would put Numba's own
    return dispatcher
