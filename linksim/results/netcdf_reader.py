"""The root group of a netCDF-4 file for xarray, read straight from HDF5.

Through h5netcdf, opening a study's hundred variables takes several times as long.
"""

from typing import Any

import numpy as np
import xarray as xr
from xarray.backends import AbstractDataStore, BackendArray, CachingFileManager
from xarray.core import indexing

from linksim.results.netcdf_group import NO_VARIABLE

_BOOKKEEPING = {
    *("CLASS", "NAME", "DIMENSION_LIST", "REFERENCE_LIST"),
    *("_Netcdf4Coordinates", "_Netcdf4Dimid", "_NCProperties"),
}


class Reader(AbstractDataStore):
    """`manager` opens the file with h5py. A variable with a `drop` dimension stays on disk."""

    def __init__(self, manager: CachingFileManager) -> None:
        self._manager = manager

    def get_attrs(self) -> dict[str, Any]:
        return _attributes(self._manager.acquire())

    def get_variables(self) -> dict[str, xr.Variable]:
        with self._manager.acquire_context() as file:
            arrays = {name: item for name, item in file.items() if hasattr(item, "shape")}
            scales = {name: array.attrs for name, array in arrays.items() if array.is_scale}
            by_id = {np.asarray(scales[name]["_Netcdf4Dimid"]).item(): name for name in scales}
            return {
                name: self._variable(name, array, _dimensions(name, array, by_id))
                for name, array in arrays.items()
                if name not in scales or not scales[name]["NAME"].startswith(NO_VARIABLE.encode())
            }

    def _variable(self, name: str, array: Any, dims: list[str]) -> xr.Variable:
        if array.dtype == object:
            return xr.Variable(dims, array.asstr()[...], _attributes(array), {"dtype": str})
        on_disk = indexing.LazilyIndexedArray(_OnDisk(self._manager, name, array))
        return xr.Variable(dims, on_disk if "drop" in dims else array[...], _attributes(array))


class _OnDisk(BackendArray):
    def __init__(self, manager: CachingFileManager, name: str, array: Any) -> None:
        self.shape, self.dtype = array.shape, array.dtype
        self._manager, self._name = manager, name

    def __getitem__(self, key: Any) -> np.ndarray:
        support = indexing.IndexingSupport.OUTER_1VECTOR
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._read)

    def _read(self, key: tuple) -> np.ndarray:
        with self._manager.acquire_context() as file:
            return np.asarray(file[self._name][key])


def _dimensions(name: str, array: Any, by_id: dict[int, str]) -> list[str]:
    if name in by_id.values():
        return [name]
    if (ids := array.attrs.get("_Netcdf4Coordinates")) is not None:  # quicker, but optional
        return [by_id[number] for number in ids]
    return [axis[0].name.removeprefix("/") for axis in array.dims]


def _attributes(owner: Any) -> dict[str, Any]:
    stored = owner.attrs
    return {name: _plain(stored[name]) for name in stored if name not in _BOOKKEEPING}


def _plain(value: Any) -> Any:
    """netCDF keeps one number as an array, and its C library keeps text as bytes."""
    if isinstance(value, np.ndarray) and value.shape == (1,):
        value = value[0]
    return value.decode() if isinstance(value, bytes) else value
