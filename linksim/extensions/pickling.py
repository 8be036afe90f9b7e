"""Pickles that carry a plug-in's code to workers that cannot see its file."""

import io
import pickle
import sys
from collections.abc import Callable, Sequence
from functools import lru_cache
from types import ModuleType
from typing import Any

import cloudpickle

from channels.files.channel_file import ChannelFile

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


def dumps_without_files(value: Any) -> tuple[bytes, list[ChannelFile]]:
    """A pickle, and the channel files that it leaves out. They are large, and jobs share them."""
    files: dict[str, ChannelFile] = {}

    class Pickler(_Pickler):
        def persistent_id(self, part: Any) -> str | None:
            if isinstance(part, ChannelFile):
                return files.setdefault(part.digest, part).digest
            return None

    Pickler(pickled := io.BytesIO()).dump(value)
    return pickled.getvalue(), list(files.values())


def loads_with_files(pickled: bytes, files: Sequence[ChannelFile]) -> Any:
    """The inverse of `dumps_without_files`."""

    class Unpickler(pickle.Unpickler):
        def persistent_load(self, digest: str) -> ChannelFile:
            return next(file for file in files if file.digest == digest)

    return Unpickler(io.BytesIO(pickled)).load()
