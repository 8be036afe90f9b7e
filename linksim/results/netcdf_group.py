"""Dimensions and variables of a netCDF-4 file, written straight into HDF5.

h5netcdf looks every dimension up again for each variable, which costs a study's hundred variables
most of a second. The layout is that of "The NetCDF-4 Format" in the NetCDF User's Guide, and a test
compares it with what h5netcdf writes.
"""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

NO_VARIABLE = "This is a netCDF dimension but not a netCDF variable."


class Group:
    """A group of an h5py file that tracks the order of creation, as netCDF needs."""

    def __init__(self, group: Any, parent: "Group | None" = None) -> None:
        self._group = group
        self._ids: dict[Any, int] = parent._ids if parent else {}  # of the whole file's scales
        self._scales: dict[Hashable, Any] = dict(parent._scales) if parent else {}

    def child(self, name: str) -> "Group":
        return Group(self._group.create_group(name, track_order=True), self)

    def set_attributes(self, attrs: Mapping[Any, Any]) -> None:
        _set_attributes(self._group, attrs)

    def size(self, dimension: str) -> int:
        return len(self._scales[dimension])

    def add_dimension(self, name: Hashable, size: int, labels: np.ndarray | None = None) -> None:
        if labels is None:
            scale = self._create(name, (size,), dtype=">f4")
            scale.make_scale(f"{NO_VARIABLE}{size:10}")
        else:
            scale = self._create_from(name, labels)
            scale.make_scale(name)
            scale.attrs["_Netcdf4Coordinates"] = np.array([len(self._ids)], np.int32)
        scale.attrs["_Netcdf4Dimid"] = np.int32(len(self._ids))
        self._scales[name], self._ids[scale.id] = scale, len(self._ids)

    def add_variable(
        self, name: Hashable, dims: Sequence[Hashable], values: np.ndarray, attrs: Mapping[Any, Any]
    ) -> None:
        self._describe(self._create_from(name, values), dims, attrs)

    def add_blank_variable(
        self,
        name: str,
        dims: Sequence[Hashable],
        blank: np.generic,
        chunks: tuple[int, ...],
        attrs: Mapping[str, Any],
    ) -> None:
        """A compressed variable that reads as `blank` until it is written."""
        shape = tuple(len(self._scales[dim]) for dim in dims)
        packing = {"compression": "gzip", "compression_opts": 1, "shuffle": True}
        variable = self._create(
            name, shape, blank, dtype=blank.dtype, chunks=chunks, fletcher32=True, **packing
        )
        self._describe(variable, dims, attrs)

    def _create_from(self, name: Hashable, values: np.ndarray) -> Any:
        import h5py

        kind, shape = values.dtype.kind, values.shape
        if kind == "U":
            return self._create(name, shape, data=values.astype(object), dtype=h5py.string_dtype())
        if kind == "b":  # netCDF has no such type, so xarray marks bytes
            variable = self._create(name, shape, data=values.astype(np.int8))
            variable.attrs["dtype"] = "bool"
            return variable
        blank = values.dtype.type("nan") if kind == "f" else None
        return self._create(name, shape, blank, data=values, fletcher32=bool(shape))

    def _create(self, name: Hashable, shape: tuple, blank: Any = None, **options: Any) -> Any:
        if 0 in shape:  # in netCDF, only an unlimited dimension can be empty
            options["maxshape"] = tuple(size or None for size in shape)
        variable = self._group.create_dataset(
            name, shape, fillvalue=blank, track_order=True, **options
        )
        if isinstance(blank, np.floating):  # on integers, readers would turn every 0 into NaN
            variable.attrs["_FillValue"] = np.array([blank])
        return variable

    def _describe(self, variable: Any, dims: Sequence[Hashable], attrs: Mapping[Any, Any]) -> None:
        scales = [self._scales[dim] for dim in dims]
        for axis, scale in zip(variable.dims, scales, strict=True):
            axis.attach_scale(scale)
        if scales:
            ids = [self._ids[scale.id] for scale in scales]
            variable.attrs["_Netcdf4Coordinates"] = np.array(ids, np.int32)
        _set_attributes(variable, attrs)


def _set_attributes(owner: Any, attrs: Mapping[Any, Any]) -> None:
    stored = owner.attrs
    for name, value in attrs.items():
        stored[name] = value if isinstance(value, str) else np.atleast_1d(value)
