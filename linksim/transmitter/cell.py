"""The users that one cell has on the air, and the transmitter that serves them."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from channels.base import Channel
from linksim.hardware import Hardware
from linksim.modem.modulation import Modulation, Modulations
from linksim.receiver.settings import ReceiverSettings
from linksim.schemes.precoders.design import Design
from linksim.transmitter.base import Transmitter
from linksim.transmitter.registry import build_transmitter
from linksim.waveform.base import Waveform


class Radio(Protocol):
    """What a satellite must know of the link in order to send. A `Link` has all of it."""

    @property
    def waveform(self) -> Waveform: ...

    @property
    def receiver(self) -> ReceiverSettings: ...

    @property
    def modulation(self) -> Modulation: ...

    @property
    def hardware(self) -> Hardware | None: ...

    @property
    def engine(self) -> str: ...


@dataclass(frozen=True)
class ServedCell:
    """The users that one cell has on the air, and the design for them."""

    channel: Channel
    design: Design
    csi: np.ndarray
    """[user, snapshot, element]: the channel that the precoder was given."""

    def transmitter(self, link: Radio, modulations: Modulations | None = None) -> Transmitter:
        """For the link's constellation, unless the users have other `modulations`."""
        sending = link.waveform, link.receiver.layout, modulations or {link.modulation: slice(None)}
        return build_transmitter(self.design, self.csi, *sending, self.channel.rng)
