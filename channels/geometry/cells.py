"""Cells: their shape, and the grid of co-channel cells around the one that is measured."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from channels.geometry.terminals import RandomTerminals, Terminals, cell_outline
from channels.streams import Streams

REUSE_SHIFTS = {1: (1, 0), 3: (1, 1), 4: (2, 0), 7: (2, 1)}
"""For N = i² + ij + j² colours, the steps (i, j) to the nearest hexagon of the same colour."""
_SIXTH = complex(0.5, math.sqrt(3) / 2)
_CORNERS = 2 / math.sqrt(3) * np.exp(1j * np.pi * (np.arange(7) / 3 + 1 / 6))
"""Of a hexagon whose sides are 1 from its centre, with the first one again at the end."""


def grid_places(rings: int, shape: str) -> list[tuple[int, int]]:
    """Each neighbour's place, in steps of the grid. Inner rings come first, whatever lies beyond.

    A square grid's axes are x and y. A hexagonal grid's are 60° apart.
    """
    steps = range(-rings, rings + 1)
    places = sorted(((i, j) for i in steps for j in steps), key=lambda at: ring_of(at, shape))
    return [at for at in places[1:] if ring_of(at, shape) <= rings]


def ring_of(place: Sequence[int], shape: str) -> int:
    i, j = place
    return int(max(abs(i), abs(j), abs(i + j) * (shape == "hexagon")))


def hexagon_centre(place: Sequence[int], reuse: int) -> complex:
    """x + jy of a co-channel hexagon, in distances between the centres of adjacent cells."""
    i, j = REUSE_SHIFTS[reuse]
    return complex((place[0] + place[1] * _SIXTH) * (i + j * _SIXTH))


def outline(half_width_m: float, shape: str) -> Terminals:
    """Still terminals around the edge of a cell, in order and with its corners."""
    if shape == "square":
        return cell_outline(half_width_m)
    edge = half_width_m * np.interp(np.arange(0, 6, 1 / 16), range(7), _CORNERS)
    return Terminals(edge.real, edge.imag, *np.zeros((3, len(edge))))


def in_cell(terminals: Terminals, half_width_m: float, shape: str) -> np.ndarray:
    """[user] whether it is in the cell or on its edge."""
    normals = np.array([1, 1j] if shape == "square" else [1, _SIXTH, _SIXTH**2])
    across_m = np.outer(terminals.x_m - 1j * terminals.y_m, normals).real
    return np.all(abs(across_m) <= half_width_m, axis=1)


def shifted(terminals: Terminals, centre_m: tuple[float, float]) -> Terminals:
    return replace(terminals, x_m=terminals.x_m + centre_m[0], y_m=terminals.y_m + centre_m[1])


@dataclass(frozen=True)
class CellTerminals(RandomTerminals):
    """Random terminals, uniform on a square or a hexagon around any centre."""

    shape: str = "square"
    centre_m: tuple[float, float] = (0.0, 0.0)

    def draw(self, rng: Streams) -> Terminals:
        drawn = super().draw(rng)
        if self.shape == "hexagon" and self.half_width_m:
            # A hexagon is three rhombi. Each third of the square is sheared onto one.
            u, v = ((along / self.half_width_m + 1) / 2 for along in (drawn.x_m, drawn.y_m))
            third = np.minimum(3 * u, 2).astype(int)
            place = (3 * u - third) * _CORNERS[2 * third] + v * _CORNERS[2 * third + 2]
            place *= self.half_width_m
            drawn = replace(drawn, x_m=place.real, y_m=place.imag)
        return shifted(drawn, self.centre_m) if any(self.centre_m) else drawn
