"""results.nc: opening it, and reading its records back to extend a study."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from channels.errors import InputError
from linksim.records import USER_FIELDS, blank_records
from linksim.results.faults import reading
from linksim.results.journal import Index

FORMAT_VERSION = 1
# Drops that a lowered cap or a loosened rule no longer reports, kept for when it is raised again.
SPARE = "spare"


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
        self.options: dict[str, bool] = {}
        """What h5py needs to open this file."""
        with reading(path):
            try:
                # With locks first: HDF5 refuses a file that this process has open the other way.
                self._file = h5py.File(path, "r")
            except OSError:
                # It needs none: the file is replaced whole, and never changed.
                self.options = {"locking": False}
                self._file = h5py.File(path, "r", **self.options)
            self.attrs = {name: np.asarray(v).item() for name, v in self._file.attrs.items()}
            require_format(self.attrs["format_version"], path)
            self._reported = self._file["drops"][...]
            self._held = self._file.get(f"{SPARE}/drops", self._reported)[...]

    def close(self) -> None:
        self._file.close()

    def count(self, cell: Index) -> int:
        return int(self._held[cell])

    def read(self, cell: Index, start: int, stop: int) -> Iterator[np.ndarray]:
        """The records of these drops, in pieces of [drop, user]."""
        split = min(max(int(self._reported[cell]), start), stop)
        for group, first, last in (("", start, split), (SPARE, split, stop)):
            if first < last:
                with reading(self._path):
                    records = blank_records(last - first, len(self._file["user"]))
                    for field in USER_FIELDS:
                        if (variable := self._file.get(f"{group}/user_{field}")) is not None:
                            records[field] = variable[(*cell, slice(first, last))]
                yield records
