"""What a scheduler is asked for."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from channels.errors import InputError
from channels.streams import Streams


class History(NamedTuple):
    """What only a scheduler over time is told."""

    interval: int
    delivered: np.ndarray
    noise_variance: float


@dataclass(frozen=True)
class Request:
    """What a scheduler is asked for: how many users to serve, and over how many time slots.

    >>> from linksim.stages import Request
    >>> Request(served=8, slots=3).slot_sizes()
    [3, 3, 2]
    """

    served: int = 32
    """How many users to serve."""
    alpha: float = 1.0
    """The semi-orthogonality threshold; 1 turns the filter off."""
    slots: int = 3
    """`stab.repetitions`, for schedulers that share the time out."""
    drop: int = 0
    """The drop's number. Those that tune "auto" settings are −1, −2, …"""
    seed: int = 0
    """The scenario's seed."""
    cell: int = 0
    """0 is the cell that is measured, and the rest are its neighbours."""
    history: History | None = field(default=None, compare=False, repr=False)
    """Internal: a run gives it to a `Scheduler` with `over_time`."""

    @property
    def interval(self) -> int:
        """The number of the scheduling interval, from 0."""
        return self._history("interval").interval

    @property
    def delivered(self) -> np.ndarray:
        """[candidate]: each one's bits so far in this drop."""
        return self._history("delivered").delivered

    @property
    def noise_variance(self) -> float:
        """As a precoder is given it, for a group of `served` users."""
        return self._history("noise_variance").noise_variance

    def _history(self, name: str) -> History:
        if self.history is None:
            raise InputError(
                f"request.{name} is known only inside a run, to a scheduler that declares it. "
                "Give yours as linksim.Scheduler(function, over_time=True)."
            )
        return self.history

    def slot_sizes(self) -> list[int]:
        """`served` users over `slots`, as evenly as they go."""
        parts = np.array_split(range(self.served), min(self.slots, self.served))
        return [len(part) for part in parts]

    @cached_property
    def generator(self) -> np.random.Generator:
        """Random numbers that depend on the seed, the drop, the cell and any interval alone."""
        interval = (self.history.interval,) if self.history else ()
        return Streams(self.seed, self.drop, self.cell).generator("own scheduler", *interval)
