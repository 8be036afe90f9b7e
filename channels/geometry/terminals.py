"""Terminals in a cell: where they are and how they move."""

from dataclasses import dataclass, replace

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

    def only(self, users: np.ndarray) -> "Terminals":
        """Those with these indices."""
        return Terminals(*(values[users] for values in vars(self).values()))


def cell_centre() -> Terminals:
    """One still terminal, on the ground at the cell centre."""
    return _still(np.zeros(1), np.zeros(1))


def cell_outline(half_width_m: float) -> Terminals:
    """Still terminals around the edge of a square cell, in order and with its corners."""
    side = half_width_m * (1 + 1j * np.linspace(-1, 1, 32, endpoint=False))
    points = np.concatenate((side, side * 1j, -side, side * -1j))
    return _still(points.real, points.imag)


def in_flight(terminals: Terminals, speed_mps: float) -> Terminals:
    """Each of the terminals many times, flying at this speed on headings all round."""
    headings = np.linspace(0, 2 * np.pi, 32, endpoint=False)
    x_m, y_m, altitude_m = (
        np.repeat(values, len(headings))
        for values in (terminals.x_m, terminals.y_m, terminals.altitude_m)
    )
    speeds = np.full(len(x_m), speed_mps)
    return Terminals(x_m, y_m, altitude_m, speeds, np.tile(headings, len(terminals)))


def _still(x_m: np.ndarray, y_m: np.ndarray) -> Terminals:
    zero = np.zeros(len(x_m))
    return Terminals(x_m, y_m, zero, zero, zero)


@dataclass(frozen=True)
class RandomTerminals:
    """Terminals on the ground for a `Downlink`, drawn anew in each drop.

    Positions are uniform on a square around the cell centre, speeds are uniform from 0 to
    `max_speed_mps`, and headings are uniform.

    >>> import channels
    >>> terminals = channels.RandomTerminals(count=100, half_width_m=75e3, max_speed_mps=30)
    >>> drawn = terminals.draw(channels.Streams(seed=0, drop=0))
    >>> print(len(drawn), abs(drawn.x_m).max() <= 75e3)
    100 True
    """

    count: int
    half_width_m: float
    max_speed_mps: float

    def __len__(self) -> int:
        return self.count

    def draw(self, rng: Streams) -> Terminals:
        """The terminals of one drop. The first n do not depend on `count`."""
        x, y, speed, heading = rng.generator("terminals").random((self.count, 4)).T
        return Terminals(
            x_m=(2 * x - 1) * self.half_width_m,
            y_m=(2 * y - 1) * self.half_width_m,
            altitude_m=np.zeros(self.count),
            speed_mps=speed * self.max_speed_mps,
            heading_rad=heading * (2 * np.pi),
        )


@dataclass(frozen=True)
class ListedTerminals:
    """The same terminals in every drop."""

    listed: Terminals
    lines: np.ndarray
    """[user]: where each stands in its file."""
    names: tuple[str, ...] = ()
    """[user], as the file has them; none if it names no terminal."""
    layout: str = ""
    """The well-known layout that the file was taken to have, with the units assumed."""

    def __len__(self) -> int:
        return len(self.listed)

    def only(self, users: np.ndarray) -> "ListedTerminals":
        """Those with these indices."""
        names = tuple(self.names[user] for user in users) if self.names else ()
        return replace(self, listed=self.listed.only(users), lines=self.lines[users], names=names)

    def draw(self, rng: Streams) -> Terminals:
        return self.listed
