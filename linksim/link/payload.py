"""The satellite's side of one group, for a whole drop: its weights, and its hardware."""

from functools import partial

import numpy as np

from channels.channel import Impairment
from linksim.link.drop import Group
from linksim.link.model import Link


class Payload:
    """`precoder` [snapshot, element, user] and `steering` [row, element] hold the hardware."""

    def __init__(self, link: Link, group: Group) -> None:
        self.link, self.group = link, group
        self.precoder, self.steering, self.drive = group.precoder, group.steering, None
        self.impair: Impairment | None = None
        if hardware := link.hardware:
            users, streams = group.users, group.streams
            self.precoder, self.drive = hardware.limit(group.precoder), hardware.drive
            self.steering = hardware.steering(group.steering, users.true.spatial_frequency, streams)
            self.impair = partial(hardware.arrive, streams=streams, candidates=users.candidates)

    def radiate(self, samples: np.ndarray) -> np.ndarray:
        """Pass complex64 [element, sample] through any converters and amplifiers, in place."""
        if self.drive:
            self.drive(samples)
        return samples
