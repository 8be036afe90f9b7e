"""Where each sample of a frame lies in time."""

from dataclasses import dataclass
from typing import Self

import numpy as np


@dataclass(frozen=True)
class FrameClock:
    """The timing of one frame of `snapshots` × `symbols` symbols.

    Time 0 is the first symbol of the drop's first frame. A frame's waveform holds the tails of its
    pulses: it starts `tail_symbols` before its first symbol and ends as many after its last, so
    the waveforms of successive frames overlap in time.

    >>> import channels
    >>> clock = channels.FrameClock(6e6, symbols=312, snapshots=3, samples_per_symbol=4)
    >>> clock.samples, clock.sample_rate_hz, round(clock.snapshot_s * 1e6)
    (3744, 24000000.0, 52)
    """

    symbol_rate_hz: float
    symbols: int
    snapshots: int = 1
    samples_per_symbol: int = 1
    tail_symbols: int = 0
    frame: int = 0

    @property
    def oversampling(self) -> float:
        """The sample rate over the noise bandwidth."""
        return self.samples_per_symbol

    @property
    def sample_rate_hz(self) -> float:
        """The symbol rate times the samples in a symbol."""
        return self.symbol_rate_hz * self.oversampling

    @property
    def guard_s(self) -> float:
        """How late an echo can be without meeting another symbol."""
        return 0.0

    @property
    def snapshot_s(self) -> float:
        """The length of one snapshot."""
        return self.symbols / self.symbol_rate_hz

    @property
    def snapshot_spacing_s(self) -> float:
        """From one snapshot's start to the next, on average. It counts OFDM's long prefixes."""
        starts = self.snapshot_starts()
        return float(starts[-1] - starts[0]) / self.snapshots / self.sample_rate_hz

    @property
    def samples(self) -> int:
        """The length of the frame's waveform."""
        return (self.snapshots * self.symbols + 2 * self.tail_symbols) * self.samples_per_symbol

    @property
    def start_s(self) -> float:
        """The time of the frame's first symbol."""
        return self.frame * self.snapshots * self.snapshot_s

    @property
    def first_sample(self) -> int:
        """The number of the waveform's first sample, counted from time 0."""
        symbol = self.frame * self.snapshots * self.symbols - self.tail_symbols
        return symbol * self.samples_per_symbol

    def at_frame(self, frame: int) -> Self:
        """The same timing for another frame. It is several times faster than `replace`."""
        clock = object.__new__(type(self))
        vars(clock).update(vars(self), frame=frame)
        return clock

    def sample_times_s(self) -> np.ndarray:
        """[sample]: the time of each sample of the frame's waveform."""
        return (self.first_sample + np.arange(self.samples)) / self.sample_rate_hz

    def snapshot_edges(self) -> np.ndarray:
        """[snapshot + 1] waveform indices; inner edges fall midway between two symbols."""
        edges = self.snapshot_starts() - self.samples_per_symbol // 2
        edges[0], edges[-1] = 0, self.samples
        return edges

    def snapshot_starts(self) -> np.ndarray:
        """[snapshot + 1] waveform indices: where each one's first symbol is, then the end."""
        first_symbols = self.tail_symbols + self.symbols * np.arange(self.snapshots + 1)
        return first_symbols * self.samples_per_symbol

    def snapshot_means(self, values: np.ndarray) -> np.ndarray:
        """[..., sample] → [..., snapshot]: the mean where each snapshot's symbols are read."""
        step = self.samples_per_symbol
        at_symbols = values[..., self.tail_symbols * step :: step][
            ..., : self.snapshots * self.symbols
        ]
        return at_symbols.reshape(*values.shape[:-1], self.snapshots, -1).mean(
            axis=-1, dtype=complex
        )
