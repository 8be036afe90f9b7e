"""Variables that stay on disk until used, and say so clearly if they then prove damaged."""

from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from xarray.backends import BackendArray
from xarray.core import indexing

from linksim.study.netcdf import reading


class _Guarded(BackendArray):
    def __init__(self, variable: xr.Variable, path: Path) -> None:
        self.shape, self.dtype = variable.shape, variable.dtype
        self._variable, self._path = variable, path

    def __getitem__(self, key: Any) -> np.ndarray:
        support = indexing.IndexingSupport.OUTER
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._read)

    def _read(self, key: tuple) -> np.ndarray:
        with reading(self._path):
            return self._variable[key].values


def guarded(variable: xr.Variable, path: Path) -> xr.Variable:
    """The same lazy variable, raising InputError where a chunk fails its checksum."""
    lazy: Any = indexing.LazilyIndexedArray(_Guarded(variable, path))
    return xr.Variable(variable.dims, indexing.CopyOnWriteArray(lazy), variable.attrs)
