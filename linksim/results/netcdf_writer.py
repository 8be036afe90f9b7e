"""Writing results.nc in fixed memory.

HDF5 can crash the process after a failed write, so it is never left to find the disk full: the
head of the file is built in memory, and room for each chunk is claimed before HDF5 uses it.
"""

import io
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from linksim.results.dataset import drop_arrays, drop_variables
from linksim.results.journal import as_json
from linksim.results.netcdf import ASIDE, SPARE
from linksim.results.netcdf_group import Group
from linksim.results.store import Store

if TYPE_CHECKING:
    import xarray as xr

_INDEX_BYTES = 2**19  # more than HDF5's own bookkeeping takes for a chunk of every variable


class Aside(NamedTuple):
    """The configurations that the study no longer has, and their ledger.

    They are indexed (0,), (1,), and so on.
    """

    store: Store
    ledger: list[dict[str, Any]]


class _Part(NamedTuple):
    """The drops of a group of the file: from `starts` to `stops` of each configuration."""

    store: Store
    starts: np.ndarray
    stops: np.ndarray


def write_results(
    path: Path, summary: "xr.Dataset", store: Store, aside: Aside | None = None
) -> None:
    """Write the summary, then stream every configuration's records in after it.

    Only with `aside`, empty or not, are the drops that the summary leaves out written too.
    """
    import h5py

    drops = summary["drops"].values
    parts = {"/": _Part(store, np.zeros_like(drops), drops)}
    if aside and ((held := _held(store, drops)) > drops).any():
        parts[SPARE] = _Part(store, drops, held)
    if aside and aside.ledger:
        held = np.array([aside.store.count(configuration) for configuration in aside.store.sources])
        parts[ASIDE] = _Part(aside.store, np.zeros_like(held), held)
    path.write_bytes(_head(summary, parts, aside.ledger if aside else []))
    with h5py.File(path, "r+", rdcc_nbytes=0, locking=False) as file:
        for group, part in parts.items():
            variables = {name: file[group][name] for name in drop_variables()}
            for configuration in np.ndindex(part.stops.shape):
                start, stop = int(part.starts[configuration]), int(part.stops[configuration])
                for records in part.store.chunks(configuration, stop, start):
                    _claim(path, file.id.get_filesize() + 2 * records.nbytes + _INDEX_BYTES)
                    _fill(variables, (*configuration, slice(start, start + len(records))), records)
                    start += len(records)
        file.flush()
        size = file.id.get_filesize()
    os.truncate(path, size)


def _held(store: Store, drops: np.ndarray) -> np.ndarray:
    """How many drops to keep of each configuration.

    Where several share their drops, the one that reports the most keeps the spare ones too.
    """
    configurations, held = sorted(np.ndindex(drops.shape), key=drops.__getitem__), drops.copy()
    for configuration in {
        store.source(configuration): configuration for configuration in configurations
    }.values():
        held[configuration] = store.count(configuration)
    return held


def _head(summary: "xr.Dataset", parts: dict[str, _Part], ledger: list[dict[str, Any]]) -> bytes:
    """The file with its summary, and its per-drop variables declared but blank."""
    import h5py

    buffer = io.BytesIO()
    with h5py.File(buffer, "w", track_order=True) as file:
        file.attrs["_NCProperties"] = np.bytes_(f"version=2,hdf5={h5py.version.hdf5_version}")
        root = Group(file)
        _write_summary(root, summary)
        for name, (store, _, stops) in parts.items():
            group, dims = root, summary["drops"].dims
            if name != "/":
                group = root.child(name)
                group.add_dimension("drop", int(stops.max()))
                if name == ASIDE:
                    text, dims = np.frombuffer(as_json(ledger).encode(), np.uint8), ("cell",)
                    group.add_dimension("cell", len(stops))
                    group.add_dimension("user", store.users)
                    group.add_dimension("byte", len(text))
                    group.add_variable("ledger", ("byte",), text, {})
                group.add_variable("drops", dims, stops, {})
            _declare(group, dims, store)
    return buffer.getvalue()


def _write_summary(root: Group, summary: "xr.Dataset") -> None:
    root.set_attributes(summary.attrs)
    variables = summary.variables
    for dim, size in summary.sizes.items():
        root.add_dimension(dim, size, variables[dim].values if dim in variables else None)
    for name in summary.data_vars:
        variable = variables[name]
        root.add_variable(name, variable.dims, variable.values, variable.attrs)


def _claim(path: Path, size: int) -> None:
    with path.open("ab") as file:
        file.write(bytes(max(size - file.tell(), 0)))


def _declare(group: Group, configuration_dims: tuple, store: "Store") -> None:
    sizes = {"drop": min(store.chunk_drops, group.size("drop")), "user": store.users}
    for name, (dims, blank, attrs) in drop_variables().items():
        chunks = (*[1] * len(configuration_dims), *(sizes[dim] for dim in dims))
        group.add_blank_variable(name, (*configuration_dims, *dims), blank, chunks, attrs)


def _fill(variables: dict[str, Any], where: tuple, records: np.ndarray) -> None:
    specs = drop_variables()
    for name, values in drop_arrays(records).items():
        blank = specs[name].blank
        # A chunk that is never written takes no space and reads as blank.
        if not (np.isnan(values) if np.isnan(blank) else values == blank).all():
            variables[name][where] = values
