"""A scheme: a precoder with a scheduler."""

import inspect
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from channels.signatures import SpaceTimeSignatures
from linksim.schemes.precoders.base import Precoder
from linksim.schemes.schedulers.builtin import SCHEDULERS, SLOTTED, SchedulerFunction, saug
from linksim.schemes.schedulers.multicell import MulticellSelection
from linksim.schemes.schedulers.over_time import Scheduler
from linksim.schemes.schedulers.request import Request


@dataclass(frozen=True)
class Scheme:
    """A precoder with a scheduler."""

    name: str
    precoder: Precoder
    scheduler: SchedulerFunction

    @cached_property
    def is_over_time(self) -> bool:
        """Whether the scheduler picks new groups as the drop goes on."""
        declared = inspect.unwrap(self.scheduler, stop=lambda one: isinstance(one, Scheduler))
        return isinstance(declared, Scheduler) and declared.over_time

    @property
    def uses_noise(self) -> bool:
        """Whether what is sent depends on the SNR."""
        blind = not self.is_over_time or self.scheduler is SCHEDULERS["rr"]
        return self.precoder.uses_noise or not blind

    @property
    def is_slotted(self) -> bool:
        return self.scheduler in SLOTTED

    def group_size(self, request: Request) -> int | None:
        """The most users that are served at once; None if that depends on the drop."""
        if self.precoder.one_at_a_time:
            return 1
        if self.scheduler is saug:
            return None
        return -(-request.served // request.slots) if self.is_slotted else request.served

    def groups(
        self,
        cells: Sequence[SpaceTimeSignatures],
        grid: Sequence[tuple[int, int]],
        requests: Sequence[Request],
    ) -> list[list[np.ndarray]]:
        """For each cell's candidates and request, the indices of each time slot's group.

        `grid` has each cell's place among the others.
        """
        if isinstance(joint := inspect.unwrap(self.scheduler), MulticellSelection):
            found = joint.together(cells, grid, requests[0])
        else:
            found = [list(groups) for groups in map(self.scheduler, cells, requests)]
        if self.precoder.one_at_a_time:
            return [list(np.concatenate(groups)[:, None]) for groups in found]
        return found
