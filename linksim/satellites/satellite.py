"""One satellite, for one group and a whole drop: its transmitter and its hardware."""

from collections.abc import Sequence

import numpy as np

from channels.base import Channel
from channels.caching import cached_property
from channels.clock import FrameClock
from linksim.modem.modulation import Modulations
from linksim.transmitter.base import Transmitter
from linksim.transmitter.cell import Radio, ServedCell
from linksim.transmitter.multicell import MulticellTransmitter
from linksim.transmitter.pilots import pilot_symbols
from linksim.transmitter.power_limit import PowerLimitedTransmitter


class Satellite:
    """It serves `cells` in the time slot `group`, and reaches our users through `channel`.

    The first cell's users have `modulations`, by default the link's. The rest have the link's.
    """

    def __init__(
        self,
        link: Radio,
        cells: Sequence[ServedCell],
        channel: Channel,
        group: int,
        modulations: Modulations | None = None,
    ) -> None:
        self.channel, self.hardware, self._served = channel, link.hardware, cells[0].channel
        self._pilot_count = link.receiver.pilots
        self.drive = link.hardware.drive if link.hardware else None
        transmitter = cells[0].transmitter(link, modulations)
        if neighbours := [cell.transmitter(link) for cell in cells[1:]]:
            transmitter = MulticellTransmitter(
                transmitter, neighbours, link.modulation, self._served.rng, group
            )
        self._unlimited = transmitter
        if link.hardware and link.hardware.power_limit:
            transmitter = PowerLimitedTransmitter(transmitter, link.hardware.power_limit)
        self.transmitter: Transmitter = transmitter

    def pilots(self, frame: int) -> np.ndarray:
        """[user, pilot], of the first cell."""
        return pilot_symbols(self._pilot_count, self._served.candidates, self._served.rng, frame)

    @cached_property
    def beams(self) -> np.ndarray:
        """[snapshot, row, stream]: steering × weights through ideal hardware, for predictions."""
        return self._unlimited.beams(self.channel.steering)

    def beams_towards(self, steering: np.ndarray) -> np.ndarray:
        """The same for other rows."""
        same = steering is self.channel.steering
        return self.beams if same else self._unlimited.beams(steering)

    @cached_property
    def steering(self) -> np.ndarray:
        """complex64 [row, element], with the elements' errors. Beam squint adds rows."""
        steering = self.hardware.steering(self.channel) if self.hardware else self.channel.steering
        return np.ascontiguousarray(steering, np.complex64)

    def amplify(self, samples: np.ndarray) -> np.ndarray:
        """Pass [element, sample] through any converters and amplifiers. It may be overwritten."""
        if self.drive:
            self.drive(samples := np.ascontiguousarray(samples, np.complex64))
        return samples

    def impair(self, samples: np.ndarray, clock: FrameClock) -> np.ndarray:
        """From the rows of `steering` to the channel's rows: squint, timing and phase noise."""
        if not self.hardware:
            return samples
        terminals = np.resize(self.channel.candidates, len(self.channel.steering))
        return self.hardware.impair(samples, clock, self.channel.rng, terminals)
