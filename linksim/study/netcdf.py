"""results.nc: writing it in fixed memory, and reading its records back to extend a study."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from channels.errors import InputError
from linksim.records import USER_FIELDS, blank_records
from linksim.study.dataset import FORMAT_VERSION, drop_arrays, drop_variables
from linksim.study.journal import Index

if TYPE_CHECKING:
    import xarray as xr

    from linksim.study.store import Store

# Drops that a lowered cap or a loosened rule no longer reports, kept for when it is raised again.
_SPARE = "spare"


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turn the many ways in which a damaged file fails into one message."""
    try:
        yield
    except InputError:
        raise
    except PermissionError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except (OSError, KeyError, ValueError, RuntimeError, TypeError, AttributeError) as error:
        raise InputError(
            f"{path} is damaged or is not a linksim results file ({error}). "
            "Restore it from a copy, or run the scenario again with --overwrite."
        ) from None


def require_format(version: int, path: Path) -> None:
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, but this linksim reads up to version "
            f"{FORMAT_VERSION}. Upgrade linksim."
        )


class StoredRecords:
    """The records in a finished results.nc."""

    def __init__(self, path: Path) -> None:
        import h5py

        self._path = path
        with reading(path):
            self._file = h5py.File(path, "r")
            self.attrs = {name: np.asarray(v).item() for name, v in self._file.attrs.items()}
            require_format(self.attrs["format_version"], path)
            self._reported = self._file["drops"][...]
            self._held = self._file.get(f"{_SPARE}/drops", self._reported)[...]

    def close(self) -> None:
        self._file.close()

    def count(self, cell: Index) -> int:
        return int(self._held[cell])

    def read(self, cell: Index, start: int, stop: int) -> Iterator[np.ndarray]:
        """The records of these drops, in pieces of [drop, user]."""
        split = min(max(int(self._reported[cell]), start), stop)
        for group, first, last in (("", start, split), (_SPARE, split, stop)):
            if first < last:
                with reading(self._path):
                    records = blank_records(last - first, len(self._file["user"]))
                    for field in USER_FIELDS:
                        if (variable := self._file.get(f"{group}/user_{field}")) is not None:
                            records[field] = variable[(*cell, slice(first, last))]
                yield records


def write(path: Path, summary: "xr.Dataset", store: "Store") -> None:
    """Write the summary, then stream every cell's records in after it."""
    import h5netcdf
    import h5py

    drops = summary["drops"]
    held = np.reshape([store.count(cell) for cell in np.ndindex(drops.shape)], drops.shape)
    spans = {"/": (np.zeros_like(held), drops.values)}
    if (held > drops.values).any():
        spans[_SPARE] = (drops.values, held)
    numeric = [name for name, array in summary.variables.items() if array.dtype.kind in "fi"]
    encoding = {name: {"fletcher32": True} for name in numeric}
    summary.to_netcdf(path, engine="h5netcdf", encoding=encoding)
    with h5netcdf.File(path, "a") as file:
        _declare(file, drops.dims, store)
        if _SPARE in spans:
            spare = file.create_group(_SPARE)
            spare.dimensions["drop"] = int(held.max())
            spare.create_variable("drops", drops.dims, data=held, fletcher32=True)
            _declare(spare, drops.dims, store)
    # Plain h5py, since h5netcdf takes a millisecond over each assignment.
    with h5py.File(path, "r+", rdcc_nbytes=0) as file:
        for group, (starts, stops) in spans.items():
            variables = {name: file[group][name] for name in drop_variables()}
            for cell in np.ndindex(drops.shape):
                start = int(starts[cell])
                for records in store.chunks(cell, int(stops[cell]), start):
                    _fill(variables, (*cell, slice(start, start + len(records))), records)
                    start += len(records)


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
