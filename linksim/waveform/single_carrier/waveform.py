"""One carrier of root-raised-cosine pulses."""

from dataclasses import dataclass

import numpy as np

from channels.clock import FrameClock
from linksim.waveform.base import Band, Waveform
from linksim.waveform.single_carrier.pulse import Pulse


@dataclass(frozen=True)
class SingleCarrier(Waveform):
    """Its kernels are imported late, so that checking a scenario needs no Numba."""

    pulse: Pulse
    first_clock: FrameClock
    leaves_doppler = keeps_gain = True

    @property
    def band(self) -> Band:
        return Band(self.first_clock.symbol_rate_hz * (1 + self.pulse.rolloff), 0.0)

    def clock(self, frame: int = 0) -> FrameClock:
        return self.first_clock.at_frame(frame) if frame else self.first_clock

    def modulate(self, symbols: np.ndarray) -> np.ndarray:
        from linksim.waveform.single_carrier.transmit import shape_pulses

        return shape_pulses(np.hstack(list(symbols)), self.pulse)

    def demodulate(self, samples: np.ndarray, summed: bool = False) -> np.ndarray:
        from linksim.waveform.single_carrier.matched_filter import combine

        clock = self.first_clock
        rows = samples.reshape(-1, samples.shape[-1])
        symbols = combine(rows, self.pulse, clock.snapshots if summed else 1)
        return symbols.reshape(*samples.shape[:-1], -1, clock.symbols)
