"""The square grid of cells around the one that is measured."""

from dataclasses import dataclass, replace

import numpy as np

from channels.geometry.terminals import RandomTerminals, Terminals
from channels.streams import Streams


def grid_places(rings: int) -> np.ndarray:
    """[neighbour, (x, y)] in steps of the grid. Inner rings come first, whatever lies beyond."""
    steps = range(-rings, rings + 1)
    places = sorted(((x, y) for x in steps for y in steps), key=lambda at: max(map(abs, at)))
    return np.array(places[1:], float).reshape(-1, 2)


def shifted(terminals: Terminals, centre_m: tuple[float, float]) -> Terminals:
    return replace(terminals, x_m=terminals.x_m + centre_m[0], y_m=terminals.y_m + centre_m[1])


@dataclass(frozen=True)
class NeighbourTerminals(RandomTerminals):
    """Random terminals around another centre."""

    centre_m: tuple[float, float]

    def draw(self, rng: Streams) -> Terminals:
        return shifted(super().draw(rng), self.centre_m)
