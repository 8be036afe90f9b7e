"""The satellite's side of one group, for a whole drop: its transmitter and its hardware."""

import numpy as np

from channels.caching import cached_property
from channels.clock import FrameClock
from linksim.link.drop import Group
from linksim.link.model import Link
from linksim.modem.modulation import Modulations
from linksim.transmitter.base import Transmitter
from linksim.transmitter.multicell import MulticellTransmitter
from linksim.transmitter.power_limit import PowerLimitedTransmitter


class Payload:
    """Our users have `modulations`, by default the link's. The neighbours have the link's."""

    def __init__(self, link: Link, group: Group, modulations: Modulations | None = None) -> None:
        self.link, self.group = link, group
        self.drive = link.hardware.drive if link.hardware else None
        transmitter = group.cells[0].transmitter(link, modulations)
        if neighbours := [cell.transmitter(link) for cell in group.cells[1:]]:
            transmitter = MulticellTransmitter(
                transmitter, neighbours, link.modulation, group.channel.rng, group.index
            )
        self._unlimited = transmitter
        if link.hardware and link.hardware.power_limit:
            transmitter = PowerLimitedTransmitter(transmitter, link.hardware.power_limit)
        self.transmitter: Transmitter = transmitter

    @cached_property
    def beams(self) -> np.ndarray:
        """[snapshot, row, stream]: steering × weights through ideal hardware, for predictions."""
        return self._unlimited.beams(self.group.channel.steering)

    def beams_towards(self, steering: np.ndarray) -> np.ndarray:
        """The same for other rows."""
        same = steering is self.group.channel.steering
        return self.beams if same else self._unlimited.beams(steering)

    @cached_property
    def steering(self) -> np.ndarray:
        """complex64 [row, element], with the elements' errors. Beam squint adds rows."""
        hardware, channel = self.link.hardware, self.group.channel
        steering = hardware.steering(channel) if hardware else channel.steering
        return np.ascontiguousarray(steering, np.complex64)

    def amplify(self, samples: np.ndarray) -> np.ndarray:
        """Pass [element, sample] through any converters and amplifiers. It may be overwritten."""
        if self.drive:
            self.drive(samples := np.ascontiguousarray(samples, np.complex64))
        return samples

    def impair(self, samples: np.ndarray, clock: FrameClock) -> np.ndarray:
        """From the rows of `steering` to the channel's rows: squint, timing and phase noise."""
        if not self.link.hardware:
            return samples
        channel = self.group.channel
        terminals = np.resize(channel.candidates, len(channel.steering))
        return self.link.hardware.impair(samples, clock, channel.rng, terminals)
