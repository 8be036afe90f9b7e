"""Every record of a study so far: those of an earlier results.nc, then those of the journal."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from linksim.records import USER_DTYPE, blank_records
from linksim.results.grid import Index
from linksim.results.journal import Journal
from linksim.results.netcdf import Slot, StoredRecords

# NumPy copies records field by field, and plain bytes several times faster.
_RAW = np.dtype((np.void, USER_DTYPE.itemsize))
_NOBODY = blank_records(1).view(_RAW)


@dataclass(frozen=True)
class Source:
    """Where a configuration's drops are. Configurations that have the same drops share one."""

    name: str = ""
    """In the journal."""
    slot: Slot | None = None
    """In results.nc."""


@dataclass(frozen=True)
class Store:
    """Records by configuration, `users` wide and always read in the same chunks."""

    users: int
    journal: Journal
    base: StoredRecords | None = None
    sources: Mapping[Index, Source] = field(default_factory=dict)

    @property
    def chunk_drops(self) -> int:
        """Fixed by the scenario alone, so that floating-point sums never depend on the run."""
        return max(1, 2**15 // self.users)

    def source(self, configuration: Index) -> Source:
        return self.sources.get(configuration) or Source(str(configuration))

    def count(self, configuration: Index) -> int:
        """How many drops of a configuration are held."""
        return max(
            self.journal.count(self.source(configuration).name), self._in_base(configuration)
        )

    def append(self, configuration: Index, start: int, records: np.ndarray) -> None:
        """Add the records, [drop, user], of those drops from `start` on that are not yet held."""
        if len(fresh := records[(held := self.count(configuration)) - start :]):
            self.journal.append(self.source(configuration).name, held, fresh)

    def drop(self, configuration: Index, number: int) -> np.ndarray:
        """One drop's records [user], as wide as they were stored."""
        return self._pieces(configuration, number, number + 1)[0][0]

    def chunks(self, configuration: Index, stop: int, start: int = 0) -> Iterator[np.ndarray]:
        """The records of drops `start` to `stop`, in pieces of [drop, user]."""
        for first in range(start, stop, self.chunk_drops):
            last = min(first + self.chunk_drops, stop)
            chunk, filled = np.empty((last - first, self.users), _RAW), 0
            for piece in self._pieces(configuration, first, last):
                # It can be wider: padded for a configuration that this study no longer has.
                rows, width = chunk[filled : filled + len(piece)], min(piece.shape[1], self.users)
                rows[:, :width], rows[:, width:] = piece.view(_RAW)[:, :width], _NOBODY
                filled += len(piece)
            yield chunk.view(USER_DTYPE)

    def _in_base(self, configuration: Index) -> int:
        slot = self.source(configuration).slot
        return self.base.count(slot) if self.base and slot else 0

    def _pieces(self, configuration: Index, first: int, last: int) -> list[np.ndarray]:
        source, split = (
            self.source(configuration),
            min(max(self._in_base(configuration), first), last),
        )
        pieces = (
            list(self.base.read(source.slot, first, split)) if self.base and source.slot else []
        )
        return [*pieces, *self.journal.read(source.name, split, last)]
