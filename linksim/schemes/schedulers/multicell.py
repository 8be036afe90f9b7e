"""Schedulers that choose the users of all the cells together."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from channels.geometry.cells import grid_places
from channels.signatures import SpaceTimeSignatures
from linksim.schemes.schedulers.request import Request


@dataclass(frozen=True)
class MulticellSelection:
    """Semi-orthogonal selection among every cell's candidates, until each cell has its users.

    So no user is taken who lies close to one that a neighbour serves. Alone, it is SDS.
    """

    slotted: bool
    """Whether it fills slots in turn, by spatial signatures, as +slots does."""

    def __call__(self, candidates: SpaceTimeSignatures, request: Request) -> list[np.ndarray]:
        return self.together([candidates], request)[0]

    def together(
        self, cells: Sequence[SpaceTimeSignatures], request: Request
    ) -> list[list[np.ndarray]]:
        """Each cell's groups, for ours and then the neighbours in the order of their grid."""
        from linksim.schemes.schedulers.semi_orthogonal import select

        cells = [one.spatial() if self.slotted else one for one in cells]
        cell = np.repeat(np.arange(len(cells)), [len(one) for one in cells])
        number = np.concatenate([np.arange(len(one)) for one in cells])
        waiting, groups = np.arange(len(cell)), []
        for places in self._places(len(cells), request):
            left = [one.take(number[waiting[cell[waiting] == n]]) for n, one in enumerate(cells)]
            picked = select(left, places, request.alpha)
            groups.append(waiting[picked])
            waiting = np.delete(waiting, picked)
        return [[number[one[cell[one] == n]] for one in groups] for n in range(len(cells))]

    def _places(self, cells: int, request: Request) -> np.ndarray:
        """[slot, cell]: how many users each serves.

        Cells take their fuller slots at different times, as in a reuse pattern. With fewer users
        than slots, a cell among others is silent in the rest.
        """
        if not self.slotted:
            return np.full((1, cells), request.served)
        sizes = request.slot_sizes()
        sizes += [0] * (request.slots - len(sizes)) * (cells > 1)
        rings = math.isqrt(cells) // 2
        colours = [0, *grid_places(rings)[: cells - 1] @ (1, round(len(sizes) ** 0.5))]
        return np.column_stack([np.roll(sizes, round(colour)) for colour in colours])
