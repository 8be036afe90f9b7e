"""The ideal receiver among echoes under OFDM, for a capture that cannot tell it the channel."""

from dataclasses import dataclass

import numpy as np

from linksim.receiver.base import Genie, Reception
from linksim.receiver.ideal.flat import IdealReceiver
from linksim.receiver.ofdm.estimation import fit_grid
from linksim.waveform.ofdm.waveform import CpOfdm


@dataclass(frozen=True)
class DataAidedReceiver(IdealReceiver):
    """Every symbol serves as a pilot for the others, never for itself, so no noise is fitted."""

    waveform: CpOfdm

    def recover(self, branches: np.ndarray, genie: Genie) -> Reception:
        waveform, (received,), sent = self.waveform, branches, self.waveform.spread(genie.data)
        if self.settings.sums:
            received = received.sum(axis=1, keepdims=True)
        known, times = np.arange(sent.shape[1]), waveform.first_clock.ofdm_symbols
        fit = fit_grid(self.settings.combiner, received, sent, known, times, steady=True)
        noise = np.mean(np.abs(fit.symbols - fit.gain * sent) ** 2, axis=1, keepdims=True)
        factor = waveform.equalizer(fit.gain, noise)
        error = waveform.despread_power(factor**2 * noise + (factor * fit.gain - 1) ** 2)
        symbols = waveform.despread(fit.symbols * factor)
        return Reception(symbols[None], error[None], fit.weights[None])
