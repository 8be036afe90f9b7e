"""Terminals in a cell: where they are and how they move."""

from dataclasses import dataclass

import numpy as np

from channels.streams import Streams


@dataclass(frozen=True)
class Terminals:
    """Terminals relative to the cell centre. Every array is [user].

    Each geometry says where x points and which heading is 0. Headings turn clockwise from above.
    """

    x_m: np.ndarray
    y_m: np.ndarray
    altitude_m: np.ndarray
    speed_mps: np.ndarray
    heading_rad: np.ndarray

    def __len__(self) -> int:
        return len(self.x_m)


def still_terminals(x_m: np.ndarray, y_m: np.ndarray) -> Terminals:
    """Terminals that stand on the ground at these points."""
    zero = np.zeros(len(x_m))
    return Terminals(x_m, y_m, zero, zero, zero)


@dataclass(frozen=True)
class RandomTerminals:
    """Terminals on the ground, uniform in position, speed and heading."""

    count: int
    half_widths_m: tuple[float, float]
    """Along x and y."""
    max_speed_mps: float

    def __len__(self) -> int:
        return self.count

    def draw(self, streams: Streams) -> Terminals:
        """The terminals of one drop. The first n do not depend on `count`."""
        x, y, speed, heading = streams.generator("terminals").random((self.count, 4)).T
        return Terminals(
            x_m=(2 * x - 1) * self.half_widths_m[0],
            y_m=(2 * y - 1) * self.half_widths_m[1],
            altitude_m=np.zeros(self.count),
            speed_mps=speed * self.max_speed_mps,
            heading_rad=heading * (2 * np.pi),
        )
