"""Demodulate signal and noise once, apart, and add them in each SNR point's proportion.

If the receiver simply adds the snapshots, they are added before they are demodulated.
"""

from typing import ClassVar

import numpy as np

from linksim.link.fast.base import RECEIVING, Shortcut, recover_apart
from linksim.link.fast.fused_single_carrier import MatchedFilterBank
from linksim.link.frame import Frame
from linksim.receiver.base import Reception
from linksim.waveform.ofdm.waveform import CpOfdm, DftSpreadOfdm
from linksim.waveform.single_carrier.waveform import SingleCarrier


class SeparateNoise(Shortcut):
    replaces = RECEIVING
    waveforms: ClassVar[tuple[type, ...]] = (CpOfdm, DftSpreadOfdm)

    def applies(self, frame: Frame) -> bool:
        return not frame.receiver.estimates_doppler_first

    def __call__(self, frame: Frame, samples: np.ndarray) -> Reception:
        return recover_apart(frame, self._demodulate(frame, samples), self._noise(frame))

    def _noise(self, frame: Frame) -> np.ndarray:
        return self._demodulate(frame, frame.noise())

    def _demodulate(self, frame: Frame, samples: np.ndarray) -> np.ndarray:
        receiver = frame.receiver
        return self.waveform.demodulate(receiver.tune(samples), receiver.sums_snapshots)


class SeparateSingleCarrierNoise(SeparateNoise):
    """The noise is drawn, tuned and filtered in one kernel."""

    waveforms = (SingleCarrier,)
    _filters: MatchedFilterBank | None = None

    def _noise(self, frame: Frame) -> np.ndarray:
        self._filters = self._filters or MatchedFilterBank(frame)
        return self._filters.noise(frame)
