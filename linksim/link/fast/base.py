"""What a shortcut is, and what several of them share."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

import numpy as np

from channels.caching import cached_property
from linksim.link import path
from linksim.link.frame import Frame
from linksim.link.payload import Payload
from linksim.receiver.base import Reception
from linksim.receiver.kernels import add_noise

TRANSMITTING: list[path.Stage] = [path.precode, path.modulate, path.amplify, path.radiate]
RECEIVING: list[path.Stage] = [path.add_noise, path.tune, path.demodulate, path.recover]
IN_THE_AIR: list[path.Stage] = [path.impair, path.propagate, path.add_satellites]
END_TO_END: list[path.Stage] = [*TRANSMITTING, *IN_THE_AIR, *RECEIVING]


class Shortcut(ABC):
    """A stage that stands in for several. One is made for each group, and serves all its frames."""

    replaces: ClassVar[list[path.Stage]]
    waveforms: ClassVar[tuple[type, ...]]
    """Those whose arithmetic it repeats. Any other, a subclass too, takes the plain path."""

    def __init__(self, payload: Payload) -> None:
        self.payload = payload
        self.waveform: Any = payload.link.waveform

    def applies(self, frame: Frame) -> bool:
        return True

    @abstractmethod
    def __call__(self, frame: Frame, signal: np.ndarray) -> Any:
        """What the stages that it replaces would give."""

    @cached_property
    def weights(self) -> np.ndarray:
        """complex64 [snapshot, element, stream] or, for the `beam` engine, [snapshot, row, stream].

        The array is then linear, so its sum can be taken over the weights and not the samples.
        """
        payload = self.payload
        if self.steering is not None:
            weights = payload.transmitter.weights
        elif payload.link.hardware:
            weights = payload.transmitter.beams(
                payload.link.hardware.steering(payload.group.channel)
            )
        else:
            weights = payload.beams
        return weights.astype(np.complex64, "C")

    @property
    def steering(self) -> np.ndarray | None:
        """[row, element], or None if `weights` already holds it."""
        return self.payload.steering if self.payload.link.engine == "element" else None


def is_flat_and_linear(frame: Frame) -> bool:
    """Whether only a gain for each snapshot and a Doppler lie between the array and the noise."""
    return frame.channel.flat_fading is not None and not frame.link.hardware


def recover_apart(frame: Frame, signal: np.ndarray, noise: np.ndarray) -> Reception:
    """Add demodulated `signal` and unit `noise` in each SNR point's proportion, and recover."""
    branches = add_noise(signal, noise, frame.noise_variance)
    return frame.receiver.recover(branches, path.genie(frame, noiseless=signal))
