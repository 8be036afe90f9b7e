"""A digest of everything that is compiled into a kernel. Numba watches only the kernel's file."""

import hashlib
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

# These go by name: their versions are in the cache's key.
_LIBRARIES = {"numba", "llvmlite", "numpy", "scipy", *sys.stdlib_module_names}
_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+")


def stamp(function: Callable) -> str:
    """It changes with the code, the constants and the helpers, however deep and wherever from."""
    return hashlib.sha256(repr(list(_parts(function, (), set()))).encode()).hexdigest()


def _parts(value: Any, names: tuple[str, ...], seen: set[Any]) -> Iterator[Any]:
    """`names` are those that the code in hand uses, and so may look up in a module or a class."""
    if type(value).__module__.startswith("numba") and hasattr(value, "__wrapped__"):
        inside = [getattr(value, "targetoptions", None), value.__wrapped__]  # kernel or intrinsic
    elif isinstance(value, FunctionType | ModuleType | type):
        home = value.__name__ if isinstance(value, ModuleType) else value.__module__
        yield home, value.__name__
        visit = value if isinstance(value, FunctionType) else (value, names)
        if str(home).partition(".")[0] in _LIBRARIES or visit in seen:
            return
        seen.add(visit)
        if home not in seen:
            seen.add(home)
            yield _source_digest(home)
        if isinstance(value, FunctionType):
            names = tuple(_names(value.__code__))
            closure = [cell.cell_contents for cell in value.__closure__ or ()]
            inside = [value.__code__, value.__defaults__, value.__kwdefaults__, closure]
            scope = value.__globals__
        else:
            inside, scope = [], dict(vars(value))
        inside += [(name, scope[name]) for name in names if name in scope]
    elif isinstance(value, CodeType):
        inside = [value.co_code, value.co_names, value.co_consts]
    elif isinstance(value, dict):
        inside = list(value.items())
    elif isinstance(value, set | frozenset):
        inside = sorted(value, key=repr)
    elif isinstance(value, tuple | list):
        inside = list(value)
    elif isinstance(value, np.ndarray):
        inside = [value.dtype, value.shape, hashlib.sha256(value.tobytes()).digest()]
    else:
        yield type(value).__name__, _ADDRESS.sub("", str(value))
        return
    yield len(inside)
    for item in inside:
        yield from _parts(item, names, seen)


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _source_digest(module: str) -> str | None:
    """For what a module registers with Numba, such as a type's model, which no kernel names."""
    with suppress(KeyError, AttributeError, OSError):
        return hashlib.sha256(Path(str(sys.modules[module].__file__)).read_bytes()).hexdigest()
    return None
