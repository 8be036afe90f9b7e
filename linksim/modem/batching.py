"""Gather small pieces of work into large batches, such as the one shape that XLA has compiled."""

from collections.abc import Callable

import numpy as np

from linksim.sionna_adapter import Compiled


class Batches:
    """Rows wait here until they fill a batch. Each row's result is the same in any batch."""

    def __init__(self, compiled: Compiled) -> None:
        self._compiled = compiled
        self._waiting: list[tuple[int, Callable[[np.ndarray], None]]] = []
        self._done: list[np.ndarray] = []
        self._batch: np.ndarray = np.zeros(compiled.shape, compiled.dtype)
        self._filled = 0

    def submit(self, rows: np.ndarray, deliver: Callable[[np.ndarray], None]) -> None:
        """Call `deliver` with the results of `rows` once they are known, in submission order."""
        self._waiting.append((len(rows), deliver))
        while len(rows):
            taken = min(len(rows), len(self._batch) - self._filled)
            self._batch[self._filled : self._filled + taken] = rows[:taken]
            self._filled += taken
            rows = rows[taken:]
            if self._filled == len(self._batch):
                self.flush()

    def flush(self) -> None:
        """Run whatever is waiting."""
        if not self._filled:
            return
        rows = self._batch if self._compiled.needs_full_batch else self._batch[: self._filled]
        self._done.append(self._compiled.function(rows)[: self._filled])
        self._filled = 0
        if sum(map(len, self._done)) < self._waiting[0][0]:
            return
        results = np.concatenate(self._done)
        while self._waiting and self._waiting[0][0] <= len(results):
            count, deliver = self._waiting.pop(0)
            deliver(results[:count])
            results = results[count:]
        self._done = [results]
