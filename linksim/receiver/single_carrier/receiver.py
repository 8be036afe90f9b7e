"""The receiver that knows only its pilots and its constellation."""

from dataclasses import dataclass

import numpy as np

from linksim.modem.modulation import Modulations
from linksim.receiver.base import Receiver, Reception
from linksim.receiver.single_carrier.estimation import estimate
from linksim.receiver.weights import weight_blocks
from linksim.waveform.pilot_layout import PilotLayout


@dataclass(frozen=True)
class SingleCarrierReceiver(Receiver):
    layout: PilotLayout
    pilots: np.ndarray
    """[user, pilot]"""
    modulations: Modulations

    def insert_pilots(self, data: np.ndarray) -> np.ndarray:
        return self.layout.lay_out(self.waveform.spread(data), self.pilots)

    def recover(self, branches: np.ndarray, noiseless: np.ndarray, data: np.ndarray) -> Reception:
        settings, (snrs, users, snapshots, _) = self.settings, branches.shape
        blocks = 1 if settings.sums else weight_blocks(self.layout.symbols)
        symbols, variance = np.empty((snrs, *data.shape), np.complex64), np.empty((snrs, users))
        weights = np.empty((snrs, users, blocks, snapshots), complex)
        for modulation, some in self.modulations.items():
            points = modulation.points if modulation.bits_per_symbol else None
            known = (
                self.pilots[some],
                self.layout,
                settings.equalizer_taps,
                points,
                settings.combiner,
            )
            for snr in range(snrs):
                found = estimate(branches[snr, some], *known)
                symbols[snr, some], variance[snr, some] = found.symbols, found.noise_variance
                weights[snr, some] = found.weights
        return Reception(symbols, variance[..., None], weights)
