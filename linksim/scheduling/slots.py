"""The group that is served in each interval of a drop."""

from collections import deque
from dataclasses import replace

import numpy as np

from linksim.link.drop import Group, form_group, schedule
from linksim.link.model import Link, SnrPoint
from linksim.transmitter.cell import ServedCell


class Timetable:
    """A scheduler's groups take one interval each. When they are used up, it is asked again.

    A scheduler that does not depend on time would give the same answer, so its groups repeat.
    """

    def __init__(self, link: Link, snrs: list[SnrPoint], drop: int) -> None:
        self._link, self._snrs = link, snrs
        self._candidates = [cell.draw(drop, link.waveform.clock()) for cell in link.all_cells]
        self._waiting: deque[Group | None] = deque()
        self.delivered_bits = np.zeros((len(link.all_cells), link.candidates))
        """[cell, candidate]. Our cell's are measured, and added by the caller."""

    def group(self, interval: int) -> Group | None:
        """None if our cell is silent."""
        link = self._link
        if not self._waiting:
            slots = schedule(link, self._candidates, self._snrs, interval, self.delivered_bits)
            self._waiting.extend(
                form_group(link, self._candidates, members, self._snrs, interval + number)
                for number, members in enumerate(slots)
            )
        group = self._waiting.popleft()
        if not link.scheme.is_over_time:
            self._waiting.append(group)
            return group and replace(group, index=interval)
        for cell in group.other_cells if group else ():
            channel, bits = cell.channel, self._predicted_bits(cell, group)
            self.delivered_bits[channel.rng.cell, channel.candidates] += bits
        return group

    def _predicted_bits(self, cell: ServedCell, group: Group | None) -> np.ndarray:
        """[user]. Nobody receives a neighbour's samples, so its scheduler gets a prediction."""
        link, (users, snapshots, _) = self._link, cell.csi.shape
        assert group and link.intervals
        rows, weights = cell.design.rotated(cell.csi).reshape(users, -1), cell.design.weights
        power = np.abs(rows @ weights.reshape(-1, users)) ** 2
        wanted = power.diagonal()
        sinr = wanted / (power.sum(axis=1) - wanted + snapshots * group.noise_variance[0])
        return np.log2(1 + sinr) * link.data_symbols * link.intervals.frames
