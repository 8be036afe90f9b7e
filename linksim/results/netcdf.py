"""results.nc: opening it with clear messages, and reading its records back to extend a study."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from channels.errors import InputError
from linksim.records import USER_FIELDS, blank_records
from linksim.results.journal import Index

FORMAT_VERSION = 1
# Drops that a lowered cap or a loosened rule no longer reports, kept for when it is raised again.
SPARE = "spare"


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
