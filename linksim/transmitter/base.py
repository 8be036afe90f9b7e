"""The transmitter interface: from a group's data symbols to its streams and antenna weights."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import final

import numpy as np

from channels.base import EffectiveChannel
from channels.streams import Streams
from linksim.modem.modulation import Modulations
from linksim.receiver.base import Receiver
from linksim.schemes.precoders.design import Design


class Transmitter(ABC):
    """What the satellite sends to one group for one drop, and what the terminals do to match.

    `doppler` is [user, snapshot]: the phasor of each terminal's own Doppler, as the terminal
    knows it.
    """

    @property
    @abstractmethod
    def weights(self) -> np.ndarray:
        """[snapshot, element, stream]. The first streams are the users', in their order."""

    @property
    @abstractmethod
    def modulations(self) -> Modulations:
        """The constellations that the terminals detect."""

    @abstractmethod
    def encode(self, data: np.ndarray, pilots: np.ndarray, frame: int = 0) -> np.ndarray:
        """[stream, symbol] of unit power, from `data` [user, data symbol] and [user, pilot]."""

    @abstractmethod
    def reference(self, data: np.ndarray, pilots: np.ndarray, frame: int = 0) -> np.ndarray:
        """[user, symbol]: what each terminal then receives, at unit gain and free of error."""

    @abstractmethod
    def match(self, receiver: Receiver, doppler: np.ndarray) -> Receiver:
        """`receiver`, with whatever the terminals must do to undo `encode`."""

    @abstractmethod
    def effective(self, channel: EffectiveChannel, doppler: np.ndarray) -> EffectiveChannel:
        """What is left of `channel` between `encode` and the matched terminals, for predictions."""

    @abstractmethod
    def leakage(self, beams: np.ndarray) -> np.ndarray:
        """`beams` [..., stream] towards another cell, as if from independent streams."""

    @abstractmethod
    def rate(self, sinr: np.ndarray, measured_on: int | None = None) -> np.ndarray:
        """Bits per symbol at `sinr` [..., user].

        If each SINR was `measured_on` that many symbols, the bias of the estimate is removed.
        """

    @property
    @abstractmethod
    def power_ratio(self) -> np.ndarray | float:
        """[user]: the power that a stream takes, over that of its constellation."""

    def beams(self, steering: np.ndarray) -> np.ndarray:
        """[snapshot, row, stream]: `steering` [row, element] times the weights."""
        return steering @ self.weights

    @final
    def precode(self, streams: np.ndarray) -> np.ndarray:
        """[stream, symbol] → [snapshot, element, symbol]. Every snapshot repeats the symbols."""
        return self.weights @ streams


@dataclass(frozen=True)
class TransmitterWrapper(Transmitter):
    """It behaves as `inner` does. A subclass overrides what it changes."""

    inner: Transmitter

    @property
    def weights(self) -> np.ndarray:
        return self.inner.weights

    @property
    def modulations(self) -> Modulations:
        return self.inner.modulations

    def encode(self, data: np.ndarray, pilots: np.ndarray, frame: int = 0) -> np.ndarray:
        return self.inner.encode(data, pilots, frame)

    def reference(self, data: np.ndarray, pilots: np.ndarray, frame: int = 0) -> np.ndarray:
        return self.inner.reference(data, pilots, frame)

    def match(self, receiver: Receiver, doppler: np.ndarray) -> Receiver:
        return self.inner.match(receiver, doppler)

    def effective(self, channel: EffectiveChannel, doppler: np.ndarray) -> EffectiveChannel:
        return self.inner.effective(channel, doppler)

    def leakage(self, beams: np.ndarray) -> np.ndarray:
        return self.inner.leakage(beams)

    def rate(self, sinr: np.ndarray, measured_on: int | None = None) -> np.ndarray:
        return self.inner.rate(sinr, measured_on)

    @property
    def power_ratio(self) -> np.ndarray | float:
        return self.inner.power_ratio


@dataclass(frozen=True)
class DesignedTransmitter(TransmitterWrapper):
    """A kind of transmitter that a precoder asks for through its `Design`."""

    design: Design
    csi: np.ndarray
    """[user, snapshot, element]: the channel that the precoder was given."""
    rng: Streams
    pilot_share: float
    """The share of the symbols that are pilots."""

    @staticmethod
    @abstractmethod
    def applies(design: Design) -> bool:
        """Whether `design` needs this kind."""
