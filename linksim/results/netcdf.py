"""results.nc: opening it, and reading its records back to extend a study."""

import hashlib
import json
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from channels.errors import InputError
from linksim.records import USER_FIELDS, blank_records
from linksim.results.columns import COLUMNS
from linksim.results.faults import reading
from linksim.results.grid import Index

FORMAT_VERSION = 1
# Drops that a lowered cap or a loosened rule no longer reports, kept for when it is raised again.
SPARE = "spare"
# The group for configurations that the scenario no longer has. A ledger says which they are.
ASIDE = "aside"


class Slot(NamedTuple):
    """The place of one configuration's drops in results.nc."""

    configuration: Index
    aside: bool = False


def require_format(version: int, path: Path, newest: int = FORMAT_VERSION) -> None:
    if version > newest:
        raise InputError(
            f"{path} has format version {version}, but this linksim reads up to version "
            f"{newest}. Upgrade linksim."
        )


def fingerprint(file: Any) -> str:
    """A digest that tells results apart, from an open file of h5py.

    It is of the content, because a file's time and inode change when it is copied or restored.
    """
    digest = hashlib.sha256(f"{file.attrs['scenario']}{file.attrs['functions']}".encode())
    for name in ("drops", "sum_rate", "sum_rate_analytic", "evm", "bit_errors", "goodput"):
        if name in file:
            digest.update(file[name][...].tobytes())
    return digest.hexdigest()


class StoredRecords:
    """The records in a finished results.nc."""

    def __init__(self, path: Path) -> None:
        import h5py

        self.path = path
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
            self._aside = self._file.get(f"{ASIDE}/drops", np.empty(0))[...]
            self.users = len(self._file["user"])

    def close(self) -> None:
        self._file.close()

    def fingerprint(self) -> str:
        with reading(self.path):
            return fingerprint(self._file)

    @property
    def aside_ledger(self) -> list[dict[str, Any]]:
        return json.loads(self._file[f"{ASIDE}/ledger"][...].tobytes()) if self._aside.size else []

    def row(self, configuration: Index) -> dict[str, Any]:
        """A configuration's summary variables."""
        return {
            name: array.item(configuration)
            for name, array in self._summary.items()
            if name in COLUMNS
        }

    def facts(self, configuration: Index) -> dict[str, Any]:
        facts = ((name, array) for name, array in self._summary.items() if name not in COLUMNS)
        return {name.removeprefix("fact_"): array.item(configuration) for name, array in facts}

    def count(self, slot: Slot) -> int:
        return int((self._aside if slot.aside else self._held)[slot.configuration])

    def read(self, slot: Slot, start: int, stop: int) -> Iterator[np.ndarray]:
        """The records of these drops, in pieces of [drop, user]."""
        first_group, count = self._first_span(slot)
        split = min(max(count, start), stop)
        for group, first, last in ((first_group, start, split), (SPARE, split, stop)):
            if first < last:
                with reading(self.path):
                    users = self._file[f"{group}/user_candidate"].shape[-1]
                    records = blank_records(last - first, users)
                    for field in USER_FIELDS:
                        if (variable := self._file.get(f"{group}/user_{field}")) is not None:
                            records[field] = variable[(*slot.configuration, slice(first, last))]
                yield records

    def _first_span(self, slot: Slot) -> tuple[str, int]:
        """The group that has a configuration's first drops, and how many it has."""
        return (
            (ASIDE, self.count(slot))
            if slot.aside
            else ("", int(self._reported[slot.configuration]))
        )

    @cached_property
    def _summary(self) -> dict[str, np.ndarray]:
        with reading(self.path):
            names = [name for name in self._file if name in COLUMNS or name.startswith("fact_")]
            variables = {name: self._file[name] for name in names}
            return {n: (v.asstr() if v.dtype == object else v)[...] for n, v in variables.items()}
