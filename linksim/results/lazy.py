"""Variables that stay on disk until used, and say so clearly if they then prove damaged."""

import shutil
import tempfile
import weakref
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from xarray.backends import BackendArray
from xarray.core import indexing

from channels.errors import InputError
from linksim.results.faults import reading


class Scratch:
    """A temporary folder that lasts for as long as anything, or any copy of it, refers to it."""

    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="linksim-"))
        weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)

    def __deepcopy__(self, memo: dict) -> "Scratch":
        return self


class BackingFile:
    """The file that a dataset reads its variables from.

    After a close, xarray reopens the file by name, so this checks that it was not replaced.
    """

    def __init__(self, path: Path, close: Callable[[], None], scratch: Scratch | None) -> None:
        self._scratch = scratch
        self.path, self._close, self._closed = path, close, False
        self._stamp = self._current_stamp()

    def close(self) -> None:
        self._closed = True
        self._close()

    def require_unchanged(self) -> None:
        if self._closed and self._current_stamp() != self._stamp:
            raise InputError(f"{self.path} was replaced after it was closed. Load it again.")

    def _current_stamp(self) -> int | None:
        return self.path.stat().st_mtime_ns if self.path.exists() else None


class _Guarded(BackendArray):
    def __init__(self, variable: xr.Variable, source: BackingFile) -> None:
        self.shape, self.dtype = variable.shape, variable.dtype
        self._variable, self._source = variable, source

    def __getitem__(self, key: Any) -> np.ndarray:
        support = indexing.IndexingSupport.OUTER
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._read)

    def _read(self, key: tuple) -> np.ndarray:
        self._source.require_unchanged()
        with reading(self._source.path):
            return self._variable[key].values


def guarded(variable: xr.Variable, source: BackingFile) -> xr.Variable:
    """The same lazy variable, raising InputError where a chunk fails its checksum."""
    lazy: Any = indexing.LazilyIndexedArray(_Guarded(variable, source))
    return xr.Variable(variable.dims, indexing.CopyOnWriteArray(lazy), variable.attrs)
