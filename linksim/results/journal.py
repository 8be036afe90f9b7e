"""The records of an unfinished run, in one SQLite file.

A commit is atomic, so a kill or a full disk leaves every earlier commit readable.
"""

import ast
import json
import sqlite3
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from linksim.records import USER_DTYPE, blank_records
from linksim.results.lock import has_record_locks

VERSION = 2  # 1 had no ledger, and named configurations by their index

_SCHEMA = """
PRAGMA locking_mode = EXCLUSIVE;
CREATE TABLE IF NOT EXISTS header (json TEXT);
CREATE TABLE IF NOT EXISTS batches (
    cell TEXT, start INTEGER, stop INTEGER, checksum INTEGER, records BLOB, UNIQUE (cell, stop)
);
"""


def as_json(value: Any) -> str:
    """JSON, also of NumPy's numbers."""
    return json.dumps(value, default=lambda number: number.item())


class Journal:
    """Batches of records by name. Without a path it is a temporary file that SQLite removes.

    `before_write` raises if the file is no longer this run's to write.
    """

    def __init__(
        self, path: Path | None = None, before_write: Callable[[], None] = lambda: None
    ) -> None:
        self._before_write, self._dtype, address = before_write, USER_DTYPE, ""
        if path:
            # The folder's lock keeps other runs out. SQLite's own is against other programs.
            address = path.absolute().as_uri() + (
                "" if has_record_locks(path) else "?vfs=unix-none"
            )
        self._db = sqlite3.connect(address, uri=True)
        try:
            self._db.executescript(_SCHEMA)
        except sqlite3.Error:
            self.close()
            raise

    def close(self) -> None:
        self._db.close()

    def commit(self) -> None:
        self._before_write()
        self._db.commit()

    def header(self) -> dict[str, Any]:
        """The scenario, functions and versions of the run.

        They are set before any record is added.
        """
        return json.loads(self._db.execute("SELECT json FROM header").fetchone()[0])

    def adopt_stored_records(self) -> bool:
        """Read the records as the release that began the run wrote them; False if it is later."""
        self._dtype = np.dtype(ast.literal_eval(self.header()["records"]))
        return set(self._dtype.descr) <= set(USER_DTYPE.descr)

    def set_header(self, header: dict[str, Any]) -> None:
        """Store the header and, in the same commit, migrate any records of an earlier release."""
        if self._dtype != USER_DTYPE:
            for (row,) in self._db.execute("SELECT rowid FROM batches").fetchall():
                query = "SELECT records FROM batches WHERE rowid = ?"
                blob = self._records(self._db.execute(query, [row]).fetchone()[0]).tobytes()
                update = "UPDATE batches SET records = ?, checksum = ? WHERE rowid = ?"
                self._db.execute(update, [blob, zlib.crc32(blob), row])
        self._dtype, header = USER_DTYPE, header | {"records": str(USER_DTYPE.descr)}
        header["format_version"] = VERSION
        self._db.execute("DELETE FROM header")
        self._db.execute("INSERT INTO header VALUES (?)", [as_json(header)])
        self.commit()

    def append(self, name: str, start: int, records: np.ndarray) -> None:
        """Add the records, [drop, user], of the drops from `start` on."""
        self._before_write()
        blob = records.tobytes()
        row = (name, start, start + len(records), zlib.crc32(blob), blob)
        self._db.execute("INSERT INTO batches VALUES (?, ?, ?, ?, ?)", row)

    def is_empty(self) -> bool:
        return self._db.execute("SELECT 1 FROM batches").fetchone() is None

    def names(self) -> set[str]:
        return {name for (name,) in self._db.execute("SELECT DISTINCT cell FROM batches")}

    def count(self, name: str) -> int:
        """The number of the drop after the last one held."""
        query = "SELECT max(stop) FROM batches WHERE cell = ?"
        return self._db.execute(query, [name]).fetchone()[0] or 0

    def read(self, name: str, start: int, stop: int) -> Iterator[np.ndarray]:
        """The records of these drops, in pieces of [drop, user]."""
        while start < stop:
            first, last, blob = self._batch(name, start)
            records = self._records(blob).reshape(last - first, -1)
            yield records[start - first : stop - first]
            start = last

    def verify(self) -> None:
        """Raise sqlite3.DatabaseError if any batch is not as it was written."""
        for checksum, blob in self._db.execute("SELECT checksum, records FROM batches"):
            if zlib.crc32(blob) != checksum:
                raise sqlite3.DatabaseError("a batch fails its checksum")

    def _batch(self, name: str, drop: int) -> tuple[int, int, bytes]:
        """The start, stop and bytes of the batch that has this drop."""
        query = (
            "SELECT start, stop, checksum, records FROM batches "
            "WHERE cell = ? AND stop > ? ORDER BY stop LIMIT 1"
        )
        row = self._db.execute(query, [name, drop]).fetchone()
        if row is None or not row[0] <= drop < row[1] or zlib.crc32(row[3]) != row[2]:
            raise sqlite3.DatabaseError(f"drop {drop} is missing or fails its checksum")
        return row[0], row[1], row[3]

    def _records(self, blob: bytes) -> np.ndarray:
        stored = np.frombuffer(blob, self._dtype)
        if self._dtype == USER_DTYPE:
            return stored
        records = blank_records(len(stored))
        for name, *_ in self._dtype.descr:
            records[name] = stored[name]
        return records
