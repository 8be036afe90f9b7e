"""A scheme: a precoder with a scheduler."""

import inspect
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from channels.signatures import SpaceTimeSignatures
from channels.streams import Streams
from linksim.schemes.precoders.base import Precoder
from linksim.schemes.schedulers.builtin import SLOTTED, Scheduler, saug
from linksim.schemes.schedulers.multicell import MulticellSelection
from linksim.schemes.schedulers.request import Request


@dataclass(frozen=True)
class Scheme:
    """A precoder with a scheduler."""

    name: str
    precoder: Precoder
    scheduler: Scheduler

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
        request: Request,
        rng: Streams,
    ) -> list[list[np.ndarray]]:
        """For each cell's candidates, the indices of each group that is served together.

        `grid` has each cell's place among the others.
        """
        asked = request.served, request.alpha, request.slots, rng.drop, rng.seed
        if isinstance(joint := inspect.unwrap(self.scheduler), MulticellSelection):
            found = joint.together(cells, grid, Request(*asked))
        else:
            found = [list(self.scheduler(one, Request(*asked, n))) for n, one in enumerate(cells)]
        if self.precoder.one_at_a_time:
            return [list(np.concatenate(groups)[:, None]) for groups in found]
        return found
