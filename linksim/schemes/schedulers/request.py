"""What a scheduler is asked for."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from channels.streams import Streams


@dataclass(frozen=True)
class Request:
    """What a scheduler is asked for: how many users to serve, and over how many time slots.

    >>> Request(served=8, slots=3).slot_sizes()
    [3, 3, 2]
    """

    served: int = 32
    alpha: float = 1.0
    """The semi-orthogonality threshold; 1 turns the filter off."""
    slots: int = 3
    """`stab.repetitions`, for schedulers that share the time out."""
    drop: int = 0
    """The drop's number. Those that tune "auto" settings are −1, −2, …"""
    seed: int = 0
    cell: int = 0
    """0 is the cell that is measured, and the rest are its neighbours."""

    def slot_sizes(self) -> list[int]:
        """`served` users over `slots`, as evenly as they go."""
        parts = np.array_split(range(self.served), min(self.slots, self.served))
        return [len(part) for part in parts]

    @cached_property
    def generator(self) -> np.random.Generator:
        """Random numbers that depend on the seed, the drop and the cell alone."""
        return Streams(self.seed, self.drop, self.cell).generator("own scheduler")
