"""Schedulers that choose the users of all the cells together."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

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
        return self.together([candidates], [(0, 0)], request)[0]

    def together(
        self,
        cells: Sequence[SpaceTimeSignatures],
        grid: Sequence[tuple[int, int]],
        request: Request,
    ) -> list[list[np.ndarray]]:
        """Each cell's groups, for cells at the places `grid`."""
        from linksim.schemes.schedulers.semi_orthogonal import select

        cells = [one.spatial() if self.slotted else one for one in cells]
        cell = np.repeat(np.arange(len(cells)), [len(one) for one in cells])
        number = np.concatenate([np.arange(len(one)) for one in cells])
        waiting, groups = np.arange(len(cell)), []
        for places in self._loads(grid, request):
            left = [one.take(number[waiting[cell[waiting] == n]]) for n, one in enumerate(cells)]
            picked = select(left, places, request.alpha)
            groups.append(waiting[picked])
            waiting = np.delete(waiting, picked)
        return [[number[one[cell[one] == n]] for one in groups] for n in range(len(cells))]

    def _loads(self, grid: Sequence[tuple[int, int]], request: Request) -> np.ndarray:
        """[slot, cell]: how many users each serves.

        Cells take their fuller slots at different times, as in a reuse pattern. With fewer users
        than slots, a cell among others is silent in the rest.
        """
        if not self.slotted:
            return np.full((1, len(grid)), request.served)
        sizes = request.slot_sizes()
        sizes += [0] * (request.slots - len(sizes)) * (len(grid) > 1)
        colours = np.array(grid) @ (1, round(len(sizes) ** 0.5))
        return np.column_stack([np.roll(sizes, round(colour)) for colour in colours])
