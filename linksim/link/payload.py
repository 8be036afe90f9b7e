"""The two engines: through every antenna's samples, or past them by linearity."""

from functools import cached_property

import numpy as np

from linksim.link.drop import Group
from linksim.link.fused import Chain
from linksim.link.model import Link
from linksim.waveform.transmit import transmit


class Payload:
    """A group's way from its symbols into the air, for a whole drop."""

    def __init__(self, link: Link, group: Group) -> None:
        self.link, self.group = link, group
        hardware, steering = link.hardware, group.steering
        self.precoder = hardware.limit(group.precoder) if hardware else group.precoder
        self.drive = hardware.drive if hardware else None
        if hardware:
            steering = hardware.steering(
                steering, group.users.true.spatial_frequency, group.streams
            )
        self._steering = None
        if link.engine == "element":
            self.weights = self.precoder.astype(np.complex64, "C")
            self._steering = steering.astype(np.complex64)
        else:
            beams = steering @ self.precoder if hardware else group.beams
            self.weights = beams.astype(np.complex64, "C")

    @cached_property
    def chain(self) -> Chain:
        """Built on first use, since tuning sends no frames."""
        return Chain(self.group.users, self.link.pulse, self.link.first_clock)

    def radiate(self, symbols: np.ndarray) -> np.ndarray:
        """[user, symbol] → [user, sample]: the sum over the array, towards each user."""
        return transmit(symbols, self.weights, self.link.pulse, self._steering, self.drive)
