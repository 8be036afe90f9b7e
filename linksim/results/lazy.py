"""Variables that stay on disk until used, and say so clearly if they then prove damaged."""

import shutil
import tempfile
import weakref
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from xarray.backends import BackendArray, CachingFileManager
from xarray.core import indexing

from channels.errors import InputError
from linksim.results.faults import reading
from linksim.results.netcdf import StoredRecords, fingerprint


class Scratch:
    """A temporary folder that lasts for as long as anything, or any copy of it, refers to it."""

    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="linksim-"))
        weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)

    def __deepcopy__(self, memo: dict) -> "Scratch":
        return self


class BackingFile:
    """The file that a dataset reads its variables from.

    xarray opens it again by name after a close, a pickle, or the loading of many other files. So
    every opening checks that it still holds the same results.
    """

    def __init__(self, path: Path, scratch: Scratch | None) -> None:
        self.path, self._scratch = path.resolve(), scratch
        with closing(StoredRecords(path)) as stored:  # refuses a newer format
            mark, options = stored.fingerprint(), stored.options
        self.manager = CachingFileManager(_open_same, self.path, mark, mode="r", kwargs=options)


def _open_same(path: Path, mark: str, mode: str, **options: bool) -> Any:
    import h5py

    try:
        file = h5py.File(path, mode, **options)
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(
            f"{path} was moved or deleted after it was loaded. Load it again from where it is now."
        ) from None
    if fingerprint(file) != mark:
        file.close()
        raise InputError(f"{path} was replaced after it was loaded. Load it again.")
    return file


class _Guarded(BackendArray):
    def __init__(self, variable: xr.Variable, source: BackingFile) -> None:
        self.shape, self.dtype = variable.shape, variable.dtype
        self._variable, self._source = variable, source

    def __deepcopy__(self, memo: dict) -> "_Guarded":
        return self  # it is only read, and a copy keeps the open file

    def __getitem__(self, key: Any) -> np.ndarray:
        support = indexing.IndexingSupport.OUTER
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._read)

    def _read(self, key: tuple) -> np.ndarray:
        with reading(self._source.path):
            return self._variable[key].values


def guarded(variable: xr.Variable, source: BackingFile) -> xr.Variable:
    """The same lazy variable, raising InputError where a chunk fails its checksum."""
    lazy: Any = indexing.LazilyIndexedArray(_Guarded(variable, source))
    return xr.Variable(variable.dims, indexing.CopyOnWriteArray(lazy), variable.attrs)
