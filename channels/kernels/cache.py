"""Compiled kernels on disk, in a folder that many processes and kinds of processor may share.

Numba numbers a kernel's files through an index, so two processes that compile at once can leave
one's code under the other's key. Here a file's name is its key.
"""

import hashlib
import multiprocessing
import os
import pickle
import sys
import time
import uuid
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import config, serialize
from numba.core.caching import FunctionCache, NullCache

from channels.errors import InputWarning
from channels.kernels.stamp import stamp

_DIGEST_BYTES = hashlib.sha256().digest_size


def cache_for(dispatcher: Any) -> Any:
    """A cache for a Numba function. It keeps nothing if no folder can be written."""
    try:
        return _KernelCache(dispatcher)
    except (RuntimeError, OSError):
        _say_uncached()
        return NullCache()


def is_missing(dispatcher: Any, signature: Any) -> bool:
    """Whether a kernel can be stored for these types, but is not yet."""
    store = getattr(dispatcher, "_cache", None)
    if not isinstance(store, _KernelCache):
        return False
    return not os.path.exists(store._path(signature, dispatcher.targetctx.codegen()))


def wait_for(dispatcher: Any, signature: Any, is_coming: Callable[[], bool]) -> None:
    """Another process is compiling this. When it is needed, wait for as long as `is_coming`."""
    dispatcher._cache.coming = {signature: is_coming}


class _KernelCache(FunctionCache):
    def __init__(self, dispatcher: Any) -> None:
        super().__init__(dispatcher.py_func)
        self._dispatcher = dispatcher
        self.coming: dict[Any, Callable[[], bool]] = {}

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        path, is_coming = self._path(signature, context.codegen()), self.coming.get(signature)
        while is_coming and is_coming() and not os.path.exists(path):
            time.sleep(0.05)
        try:
            content = path.read_bytes()
        except OSError:
            return None
        digest, code = content[:_DIGEST_BYTES], content[_DIGEST_BYTES:]
        if hashlib.sha256(code).digest() != digest:  # a node that crashes can leave half a file
            return None
        return self._impl.rebuild(context, pickle.loads(code))

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if not self._impl.check_cachable(compiled):
            return
        code = serialize.dumps(self._impl.reduce(compiled))
        path = self._path(signature, compiled.codegen)
        partial = path.with_suffix(f".{uuid.uuid4().hex}")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            partial.write_bytes(hashlib.sha256(code).digest() + code)
            partial.replace(path)
        except OSError:
            _say_uncached()
            with suppress(OSError):
                partial.unlink()

    def _path(self, signature: Any, codegen: Any) -> Path:
        # Stamped now and not when decorated: Numba too reads the globals as it compiles.
        key = (
            stamp(self._dispatcher),
            signature,
            codegen.magic_tuple(),  # the processor and its features
            *(sys.version, numba.__version__, llvmlite.__version__, np.__version__),
            *(config.OPT, config.BOUNDSCHECK),
        )
        digest = hashlib.sha256(repr(key).encode()).hexdigest()[:32]
        return Path(self.cache_path, f"{self._impl.filename_base}.{digest}.nbc")


@cache
def _say_uncached() -> None:
    if multiprocessing.parent_process() is None:  # not once more for each worker
        warnings.warn(
            "Compiled kernels cannot be stored, so each run compiles them again in memory. To "
            "save that time, set NUMBA_CACHE_DIR to a folder that you can write to.",
            InputWarning,
            stacklevel=2,
        )
