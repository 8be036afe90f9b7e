"""Writing results.nc in fixed memory.

HDF5 can crash the process after a failed write, so it is never left to find the disk full: the
head of the file is built in memory, and room for each chunk is claimed before HDF5 uses it.
"""

import io
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from linksim.results.dataset import drop_arrays, drop_variables
from linksim.results.netcdf import SPARE
from linksim.results.store import Store

if TYPE_CHECKING:
    import xarray as xr

_INDEX_BYTES = 2**19  # more than HDF5's own bookkeeping takes for a chunk of every variable


def write_results(path: Path, summary: "xr.Dataset", store: Store) -> None:
    """Write the summary, then stream every cell's records in after it."""
    import h5py  # h5netcdf takes a millisecond over each assignment

    drops = summary["drops"].values
    held = np.reshape([store.count(cell) for cell in np.ndindex(drops.shape)], drops.shape)
    spans = {"/": (np.zeros_like(drops), drops)}
    if (held > drops).any():
        spans[SPARE] = (drops, held)
    path.write_bytes(_head(summary, store, held if SPARE in spans else None))
    with h5py.File(path, "r+", rdcc_nbytes=0, locking=False) as file:
        for group, (starts, stops) in spans.items():
            variables = {name: file[group][name] for name in drop_variables()}
            for cell in np.ndindex(drops.shape):
                start = int(starts[cell])
                for records in store.chunks(cell, int(stops[cell]), start):
                    _claim(path, file.id.get_filesize() + 2 * records.nbytes + _INDEX_BYTES)
                    _fill(variables, (*cell, slice(start, start + len(records))), records)
                    start += len(records)
        file.flush()
        size = file.id.get_filesize()
    os.truncate(path, size)


def _head(summary: "xr.Dataset", store: Store, held: np.ndarray | None) -> bytes:
    """The file with its summary, and its per-drop variables declared but blank."""
    import h5netcdf
    from xarray.backends import H5NetCDFStore

    dims = summary["drops"].dims
    numeric = [name for name, array in summary.variables.items() if array.dtype.kind in "fi"]
    buffer = io.BytesIO()
    with h5netcdf.File(buffer, "w") as file:
        encoding = {name: {"fletcher32": True} for name in numeric}
        summary.dump_to_store(H5NetCDFStore(file, mode="w"), encoding=encoding)
        _declare(file, dims, store)
        if held is not None:
            spare = file.create_group(SPARE)
            spare.dimensions["drop"] = int(held.max())
            spare.create_variable("drops", dims, data=held, fletcher32=True)
            _declare(spare, dims, store)
    return buffer.getvalue()


def _claim(path: Path, size: int) -> None:
    with path.open("ab") as file:
        file.write(bytes(max(size - file.tell(), 0)))


def _declare(group: Any, cell_dims: tuple, store: "Store") -> None:
    sizes = {"drop": min(store.chunk_drops, group.dimensions["drop"].size), "user": store.users}
    for name, (dims, blank, attrs) in drop_variables().items():
        variable = group.create_variable(
            name,
            (*cell_dims, *dims),
            blank.dtype,
            fillvalue=blank,
            chunks=(*[1] * len(cell_dims), *(sizes[dim] for dim in dims)),
            compression="gzip",
            compression_opts=1,
            shuffle=True,
            fletcher32=True,
        )
        variable.attrs.update(attrs)
        if blank.dtype.kind == "i":
            del variable.attrs["_FillValue"]  # or readers would turn every 0 into NaN


def _fill(variables: dict[str, Any], where: tuple, records: np.ndarray) -> None:
    specs = drop_variables()
    for name, values in drop_arrays(records).items():
        blank = specs[name].blank
        # A chunk that is never written takes no space and reads as blank.
        if not (np.isnan(values) if np.isnan(blank) else values == blank).all():
            variables[name][where] = values
