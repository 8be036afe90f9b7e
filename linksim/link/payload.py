"""The satellite's side of one group, for a whole drop: its weights, and its hardware."""

from functools import cached_property, partial

import numpy as np

from channels.channel import Impairment
from linksim.link.drop import Group
from linksim.link.model import Link
from linksim.link.neighbours import Neighbours
from linksim.modem.modulation import Modulations
from linksim.transmitter.thp_encoder import ThpEncoder


class Payload:
    """`precoder` [snapshot, element, stream] and `steering` [row, element] hold the hardware."""

    def __init__(self, link: Link, group: Group) -> None:
        self.link, self.group = link, group
        self.steering, self.drive = group.steering, None
        self.impair: Impairment | None = None
        self._folding: tuple[Modulations, ThpEncoder | None] | None = None
        if hardware := link.hardware:
            users, rng = group.users, group.rng
            self.drive = hardware.drive
            self.steering = hardware.steering(group.steering, users.true.spatial_frequency, rng)
            self.impair = partial(hardware.arrive, rng=rng, candidates=users.candidates)

    @cached_property
    def precoder(self) -> np.ndarray:
        hardware = self.link.hardware
        return hardware.limit(self.group.precoder) if hardware else self.group.precoder

    def folding(self, modulations: Modulations) -> ThpEncoder | None:
        """How our cell's symbols are encoded. Frames that share their `modulations` share it."""
        if not self._folding or self._folding[0] is not modulations:
            self._folding = modulations, self.group.cells[0].folding(self.link, modulations)
        return self._folding[1]

    def add_neighbours(self, symbols: np.ndarray, frame: int) -> np.ndarray:
        """[user, symbol] → [stream, symbol]: ours, then those of any other cells."""
        if len(self.group.cells) == 1:
            return symbols
        return np.concatenate([symbols, self._neighbours.symbols(frame)], dtype=np.complex64)

    @cached_property
    def beams(self) -> np.ndarray:
        """[snapshot, user, stream] through ideal hardware, for the matrix predictions."""
        return self._neighbours.heard(self.group.beams)

    @cached_property
    def _neighbours(self) -> Neighbours:
        return Neighbours(self.link, self.group)

    def radiate(self, samples: np.ndarray) -> np.ndarray:
        """Pass complex64 [element, sample] through any converters and amplifiers, in place."""
        if self.drive:
            self.drive(samples)
        return samples
