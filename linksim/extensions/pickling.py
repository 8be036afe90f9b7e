"""Pickles that carry a plug-in's code to workers that cannot see its file."""

import io
import sys
from collections.abc import Callable
from functools import lru_cache
from types import ModuleType
from typing import Any

import cloudpickle

_CACHED = type(lru_cache(len))


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        # Left alone, a function under functools.cache goes by name, even from a by-value module.
        if isinstance(value, _CACHED):
            package = str(value.__module__).partition(".")[0]
            if package in cloudpickle.list_registry_pickle_by_value():
                return _cached, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)


def _cached(function: Callable, parameters: dict[str, Any]) -> Callable:
    return lru_cache(**parameters)(function)


def send_by_value(module: ModuleType) -> None:
    """From now on, pickles hold the code of `module`, and not just its name."""
    cloudpickle.register_pickle_by_value(module)
    # Numba pickles its functions with a copy of cloudpickle. If it is not loaded, there are none.
    if numbas := sys.modules.get("numba.cloudpickle"):
        numbas.register_pickle_by_value(module)


def dumps(value: Any) -> bytes:
    """For `pickle.loads`."""
    file = io.BytesIO()
    _Pickler(file).dump(value)
    return file.getvalue()
