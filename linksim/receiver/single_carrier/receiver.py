"""The single-carrier receiver that knows only its pilots and its constellation."""

from dataclasses import dataclass

import numpy as np

from linksim.receiver.base import Genie, Receiver, Reception
from linksim.receiver.single_carrier.estimation import estimate
from linksim.receiver.weights import weight_blocks


@dataclass(frozen=True)
class SingleCarrierReceiver(Receiver):
    def recover(self, branches: np.ndarray, genie: Genie) -> Reception:
        settings, layout = self.settings, self.settings.layout
        assert layout
        snrs, users, snapshots, _ = branches.shape
        blocks = 1 if settings.sums else weight_blocks(layout.symbols)
        symbols = np.empty((snrs, users, settings.data_symbols(layout.symbols)), np.complex64)
        variance = np.empty((snrs, users))
        weights = np.empty((snrs, users, blocks, snapshots), complex)
        for modulation, some in self.modulations.items():
            points = modulation.points if modulation.bits_per_symbol else None
            known = (
                self.pilots[some],
                layout,
                settings.equalizer_taps,
                points,
                settings.combiner,
            )
            for snr in range(snrs):
                found = estimate(branches[snr, some], *known)
                symbols[snr, some], variance[snr, some] = found.symbols, found.noise_variance
                weights[snr, some] = found.weights
        return Reception(symbols, variance[..., None], weights)
