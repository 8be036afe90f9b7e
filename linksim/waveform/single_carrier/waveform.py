"""One carrier of root-raised-cosine pulses."""

from dataclasses import dataclass, replace

import numpy as np

from channels.clock import FrameClock
from linksim.waveform.base import Drive
from linksim.waveform.single_carrier.pulse import Pulse


@dataclass(frozen=True)
class SingleCarrier:
    """A `Waveform`. Its kernels are imported late, so that checking a scenario needs no Numba."""

    pulse: Pulse
    first_clock: FrameClock
    leaves_doppler = keeps_gain = True
    centre_hz = 0.0
    aclr_needs = "waveform.samples_per_symbol of 3 × (1 + rolloff) or more"

    @property
    def channel_hz(self) -> float:
        return self.first_clock.symbol_rate_hz * (1 + self.pulse.rolloff)

    def band_taps(self) -> np.ndarray:
        return self.pulse.taps

    def snapshot_starts(self) -> np.ndarray:
        clock = self.first_clock
        first_symbols = clock.tail_symbols + clock.symbols * np.arange(clock.snapshots + 1)
        return first_symbols * clock.samples_per_symbol

    def facts(self) -> dict[str, float | str]:
        return {"symbol_rate_mhz": self.first_clock.symbol_rate_hz / 1e6}

    def gflop(self, users: int, streams: int) -> float:
        clock = self.first_clock
        symbols, taps = (
            clock.snapshots * clock.symbols,
            2 * clock.tail_symbols * clock.samples_per_symbol + 1,
        )
        filters = 4 * taps * (streams * symbols + 2 * users * clock.symbols)
        return (8 * streams * users * symbols + filters) / 1e9

    def spread(self, data: np.ndarray) -> np.ndarray:
        return data

    def despread(self, symbols: np.ndarray) -> np.ndarray:
        return symbols

    def derotate(self, samples: np.ndarray, doppler_cycles_per_symbol: np.ndarray) -> np.ndarray:
        return samples

    def clock(self, frame: int = 0) -> FrameClock:
        return replace(self.first_clock, frame=frame) if frame else self.first_clock

    def modulate(self, streams: np.ndarray) -> np.ndarray:
        from linksim.waveform.single_carrier.transmit import shape_pulses

        return shape_pulses(np.hstack(list(streams)), self.pulse)

    def demodulate(self, samples: np.ndarray, summed: bool = False) -> np.ndarray:
        from linksim.waveform.single_carrier.matched_filter import combine

        clock = self.first_clock
        rows = samples.reshape(-1, samples.shape[-1])
        symbols = combine(rows, self.pulse, clock.snapshots if summed else 1)
        return symbols.reshape(*samples.shape[:-1], -1, clock.symbols)

    def transmit(
        self,
        symbols: np.ndarray,
        precoder: np.ndarray,
        steering: np.ndarray | None = None,
        drive: Drive | None = None,
    ) -> np.ndarray:
        from linksim.waveform.single_carrier.transmit import transmit

        return transmit(symbols, precoder, self.pulse, steering, drive)
