"""Reading a journal that a run may be writing, without a lock and without writing to it.

So a reader can never hold the run up, and needs no locks of the file system. The price is that it
can meet a commit half-way. Batches never change and have checksums, so it just looks again.
"""

import sqlite3
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from linksim.records import USER_DTYPE
from linksim.results.journal import Journal, as_json

T = TypeVar("T")
_TRIES, _PAUSE_S = 20, 0.05


class Snapshot(Journal):
    """The drops that a journal held when this was made."""

    def __init__(self, path: Path) -> None:
        self._address, self._dtype = f"{path.absolute().as_uri()}?mode=ro&immutable=1", USER_DTYPE
        _await_commit(path)
        self._db = sqlite3.connect(self._address, uri=True)
        self._header: dict[str, Any] = {}
        try:
            self._header, self._counts = self._patiently(self._contents)
        except BaseException:
            self.close()
            raise

    def header(self) -> dict[str, Any]:
        """Empty if the run was stopped before it had one."""
        return self._header

    def is_empty(self) -> bool:
        return not self._counts

    def names(self) -> set[str]:
        return set(self._counts)

    def count(self, name: str) -> int:
        return self._counts.get(name, 0)

    def _contents(self) -> tuple[dict[str, Any], dict[str, int]]:
        tables = self._db.execute("SELECT name FROM sqlite_master WHERE name = 'batches'")
        if not tables.fetchone() or not self._db.execute("SELECT 1 FROM header").fetchone():
            return {}, {}
        counts = self._db.execute("SELECT cell, max(stop) FROM batches GROUP BY cell")
        return super().header(), dict(counts.fetchall())

    def _batch(self, name: str, drop: int) -> tuple[int, int, bytes]:
        return self._patiently(lambda: Journal._batch(self, name, drop))

    def _patiently(self, read: Callable[[], T]) -> T:
        for attempt in range(_TRIES):
            try:
                if attempt:
                    time.sleep(_PAUSE_S * (attempt > 1))
                    self._reopen()
                return read()
            except (sqlite3.DatabaseError, TypeError, ValueError) as error:
                fault = error
        raise sqlite3.DatabaseError(str(fault))

    def _reopen(self) -> None:
        """Open the journal again, to discard cached pages that the run has since changed."""
        self._db, old = sqlite3.connect(self._address, uri=True), self._db
        old.close()
        if self._header and as_json(super().header()) != as_json(self._header):
            raise sqlite3.DatabaseError("another run has taken up the journal")


def _await_commit(path: Path) -> None:
    """Wait for a commit in progress, which shows as a mark at the start of the rollback file."""
    for _ in range(_TRIES):
        try:
            with path.with_name(f"{path.name}-journal").open("rb") as rollback:
                if not any(rollback.read(8)):
                    return
        except FileNotFoundError:
            return
        time.sleep(_PAUSE_S)
    raise sqlite3.DatabaseError("a commit was left half done")
