"""Linear precoding: each user's symbols are a stream, and the terminals need do nothing."""

import numpy as np

from channels.base import EffectiveChannel
from linksim.modem.modulation import Modulation, Modulations
from linksim.receiver.base import Receiver
from linksim.transmitter.base import Transmitter
from linksim.waveform.base import Waveform
from linksim.waveform.pilot_layout import PilotLayout

_QPSK: Modulations = {Modulation(): slice(None)}


class LinearTransmitter(Transmitter):
    """It puts pilots among each user's data, and sends weights[l] @ streams in snapshot l."""

    power_ratio = 1.0

    def __init__(
        self,
        weights: np.ndarray,
        waveform: Waveform,
        layout: PilotLayout | None = None,
        modulations: Modulations = _QPSK,
    ) -> None:
        self._weights, self._modulations = weights, modulations
        self._waveform, self._layout = waveform, layout

    @property
    def weights(self) -> np.ndarray:
        return self._weights

    @property
    def modulations(self) -> Modulations:
        return self._modulations

    def encode(self, data: np.ndarray, pilots: np.ndarray, frame: int = 0) -> np.ndarray:
        spread = self._waveform.spread(data)
        return self._layout.multiplex(spread, pilots) if self._layout else spread

    def reference(self, data: np.ndarray, pilots: np.ndarray, frame: int = 0) -> np.ndarray:
        return self.encode(data, pilots, frame)

    def match(self, receiver: Receiver, doppler: np.ndarray) -> Receiver:
        return receiver

    def effective(self, channel: EffectiveChannel, doppler: np.ndarray) -> EffectiveChannel:
        return channel

    def leakage(self, beams: np.ndarray) -> np.ndarray:
        return beams

    def rate(self, sinr: np.ndarray, measured_on: int | None = None) -> np.ndarray:
        if measured_on is None:
            return np.log1p(sinr) / np.log(2)
        from linksim.measurement import unbiased_rate

        return unbiased_rate(sinr, measured_on)
