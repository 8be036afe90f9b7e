"""The receiver that knows only its pilots and its constellation."""

from dataclasses import dataclass

import numpy as np

from linksim.modem.modulation import Modulations
from linksim.receiver.joint import Receiver, Reception
from linksim.receiver.learning import weight_blocks
from linksim.receiver.passes import estimate
from linksim.receiver.pilots import PilotLayout


@dataclass(frozen=True)
class PilotReceiver(Receiver):
    layout: PilotLayout
    pilots: np.ndarray
    """[user, pilot]"""
    modulations: Modulations

    def insert_pilots(self, data: np.ndarray) -> np.ndarray:
        return self.layout.lay_out(self.waveform.spread(data), self.pilots)

    def recover(self, copies: np.ndarray, noiseless: np.ndarray, data: np.ndarray) -> Reception:
        settings, (levels, users, snapshots, _) = self.settings, copies.shape
        blocks = 1 if settings.sums else weight_blocks(self.layout.symbols)
        symbols, variance = np.empty((levels, *data.shape), np.complex64), np.empty((levels, users))
        weights = np.empty((levels, users, blocks, snapshots), complex)
        for modulation, some in self.modulations.items():
            points = modulation.points if modulation.bits_per_symbol else None
            known = (
                self.pilots[some],
                self.layout,
                settings.equalizer_taps,
                points,
                settings.combiner,
            )
            for level in range(levels):
                found = estimate(copies[level, some], *known)
                symbols[level, some], variance[level, some] = found.symbols, found.noise_variance
                weights[level, some] = found.weights
        return Reception(symbols, variance[..., None], weights)
