"""Every record of a study so far: those of an earlier results.nc, then those of the journal."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from linksim.records import USER_DTYPE, blank_records
from linksim.results.journal import Index, Journal
from linksim.results.netcdf import StoredRecords

# NumPy copies records field by field, and plain bytes several times faster.
_RAW = np.dtype((np.void, USER_DTYPE.itemsize))
_NOBODY = blank_records(1).view(_RAW)


@dataclass(frozen=True)
class Store:
    """Records by cell, padded to `users` and always read in the same chunks."""

    users: int
    journal: Journal
    base: StoredRecords | None = None

    @property
    def chunk_drops(self) -> int:
        """Fixed by the scenario alone, so that floating-point sums never depend on the run."""
        return max(1, 2**15 // self.users)

    def count(self, cell: Index) -> int:
        """How many drops of a cell are held."""
        return max(self.journal.count(cell), self.base.count(cell) if self.base else 0)

    def drop(self, cell: Index, number: int) -> np.ndarray:
        """One drop's records [user], as wide as they were stored."""
        source = self.base if self.base and number < self.base.count(cell) else self.journal
        return next(source.read(cell, number, number + 1))[0]

    def chunks(self, cell: Index, stop: int, start: int = 0) -> Iterator[np.ndarray]:
        """The records of drops `start` to `stop`, in pieces of [drop, user]."""
        in_base = self.base.count(cell) if self.base else 0
        for first in range(start, stop, self.chunk_drops):
            last = min(first + self.chunk_drops, stop)
            split = min(max(in_base, first), last)
            pieces = list(self.base.read(cell, first, split)) if self.base else []
            pieces += self.journal.read(cell, split, last)
            chunk, filled = np.empty((last - first, self.users), _RAW), 0
            for piece in pieces:
                rows, width = chunk[filled : filled + len(piece)], piece.shape[1]
                rows[:, :width], rows[:, width:] = piece.view(_RAW), _NOBODY
                filled += len(piece)
            yield chunk.view(USER_DTYPE)
