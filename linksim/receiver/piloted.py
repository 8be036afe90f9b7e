"""The receiver that knows only its pilots and its constellation."""

from dataclasses import dataclass

import numpy as np

from linksim.receiver.joint import Receiver, Reception
from linksim.receiver.passes import estimate
from linksim.receiver.pilots import PilotLayout


@dataclass(frozen=True)
class PilotReceiver(Receiver):
    layout: PilotLayout
    pilots: np.ndarray
    """[user, pilot]"""

    def insert_pilots(self, data: np.ndarray) -> np.ndarray:
        symbols = np.empty((len(data), self.layout.symbols), np.complex64)
        symbols[:, self.layout.data_positions] = data
        symbols[:, self.layout.pilot_positions] = self.pilots
        return symbols

    def recover(self, copies: np.ndarray, noiseless: np.ndarray, data: np.ndarray) -> Reception:
        modulation, taps = self.settings.modulation, self.settings.equalizer_taps
        points = modulation.points if modulation.bits_per_symbol else None
        known = self.pilots, self.layout, taps, points, self.settings.combiner
        found = [estimate(level, *known) for level in copies]
        return Reception(
            np.stack([one.symbols for one in found]),
            np.stack([one.noise_variance for one in found]),
            np.stack([one.weights for one in found]),
        )
