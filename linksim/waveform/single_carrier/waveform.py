"""One carrier of root-raised-cosine pulses."""

from dataclasses import dataclass

import numpy as np

from channels.clock import FrameClock
from channels.fading.apply import delayed
from linksim.waveform.base import Band, Waveform
from linksim.waveform.single_carrier import raised_cosine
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

    def bursts(self, streams: np.ndarray, early: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each has the tails of its pulses, and so overlaps the next."""
        clock, burst = self.first_clock, self.modulate(streams[None])
        if early.any():
            burst = delayed(burst, -early, clock)
        starts = clock.snapshot_starts()
        return np.repeat(burst[None], clock.snapshots, axis=0), starts[:-1] - starts[0]

    def correlation(self, late: np.ndarray, also_late: np.ndarray) -> np.ndarray:
        return raised_cosine.correlation(self.pulse.rolloff, late, also_late)

    def power(self, late: np.ndarray, offset: np.ndarray) -> np.ndarray:
        return raised_cosine.power(self.pulse.rolloff, late, offset)
