"""Moving drops from one results.nc to the next as they are, compressed and with their checksums.

Unpacking and packing every stored drop again would cost a long study more than a new point does.
"""

from collections.abc import Callable, Mapping
from typing import Any

from linksim.results.dataset import drop_variables
from linksim.results.faults import reading
from linksim.results.grid import Index
from linksim.results.store import Store

_Chunks = dict[str, tuple[Any, set[Index]]]
"""By name, an h5py variable and the offsets of the chunks that it has written."""


class Copier:
    """Copies from the store's results.nc into `variables`. `claim` makes room for some bytes."""

    def __init__(
        self, store: Store, variables: Mapping[str, Any], claim: Callable[[int], None]
    ) -> None:
        self._store, self._variables, self._claim = store, variables, claim
        self._by_group: dict[str, _Chunks] = {}

    def copy(self, cell: Index, stop: int) -> int:
        """Copy as many of a cell's first `stop` drops as fill whole chunks, and say how many."""
        base, slot = self._store.base, self._store.source(cell).slot
        if not base or not slot:
            return 0
        with reading(base.path):
            group, count = base.first_drops(slot)
            if group.name not in self._by_group:
                self._by_group[group.name] = self._chunks(group)
        if not (stored := self._by_group[group.name]):
            return 0
        size = self._variables["user_candidate"].chunks[-2]
        copied = stop if stop == count else min(stop, count) // size * size
        for start in range(0, copied, size):
            chunks: list[Any] = []
            with reading(base.path):
                for name, (variable, written) in stored.items():
                    along = (start, 0)[: len(drop_variables()[name].dims)]
                    if (offset := (*slot.cell, *along)) in written:
                        chunks.append((name, along, *variable.id.read_direct_chunk(offset)))
            self._claim(sum(len(content) for *_, content in chunks))
            for name, along, mask, content in chunks:
                self._variables[name].id.write_direct_chunk((*cell, *along), content, mask)
        return copied

    def _chunks(self, group: Any) -> _Chunks:
        """Nothing, unless every variable is packed as it is to be."""
        found = {}
        for name, target in self._variables.items():
            if name not in group or _packing(group[name], name) != _packing(target, name):
                return {}
            if not hasattr(target.id, "chunk_iter"):  # HDF5 before 1.12.3
                return {}
            chunks: list[Any] = []
            group[name].id.chunk_iter(chunks.append)
            found[name] = group[name], {chunk.chunk_offset for chunk in chunks}
        return found


def _packing(variable: Any, name: str) -> tuple:
    """Another program may have written the file again, in its own way."""
    settings, shape = variable.id.get_create_plist(), variable.chunks or ()
    filters = [settings.get_filter(i)[0] for i in range(settings.get_nfilters())]
    along = len(drop_variables()[name].dims)
    return variable.dtype, filters, shape[-along:], set(shape[:-along]), repr(variable.fillvalue)
