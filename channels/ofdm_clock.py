"""Where each sample of an OFDM frame lies in time, by the numerology of TS 38.211."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from channels.clock import FrameClock

BASE_SPACING_HZ = 15e3
HALF_SUBFRAME_S = 0.5e-3


@dataclass(frozen=True, kw_only=True)
class OfdmClock(FrameClock):
    """`symbols` counts a snapshot's resource elements, and `symbol_rate_hz` is the bandwidth.

    A frame starts on a half subframe, whose first OFDM symbol has the long prefix. `snapshot_s`
    counts normal prefixes alone. `samples_per_symbol` and `tail_symbols` are not used.
    """

    subcarriers: int
    fft_size: int

    @property
    def spacing_hz(self) -> float:
        return self.symbol_rate_hz / self.subcarriers

    @property
    def ofdm_symbols(self) -> int:
        """In one snapshot."""
        return self.symbols // self.subcarriers

    @property
    def prefix_samples(self) -> int:
        return self.fft_size * 9 // 128

    @property
    def long_prefix_samples(self) -> int:
        return self.prefix_samples + self.fft_size * self.long_prefix_every // 7 // 128

    @property
    def long_prefix_every(self) -> int:
        """The OFDM symbols of a half subframe."""
        return 7 * round(self.spacing_hz / BASE_SPACING_HZ)

    @property
    def oversampling(self) -> float:
        return self.fft_size / self.subcarriers

    @property
    def sample_rate_hz(self) -> float:
        return self.fft_size * self.spacing_hz

    @property
    def guard_s(self) -> float:
        return self.prefix_samples / self.sample_rate_hz

    @property
    def snapshot_samples(self) -> int:
        return self.ofdm_symbols * (self.fft_size + self.prefix_samples)

    @property
    def snapshot_s(self) -> float:
        return self.snapshot_samples / self.sample_rate_hz

    @property
    def samples(self) -> int:
        return int(self.symbol_edges()[-1])

    @property
    def start_s(self) -> float:
        halves = -(-self.snapshots * self.ofdm_symbols // self.long_prefix_every)
        return self.frame * halves * HALF_SUBFRAME_S

    @property
    def first_sample(self) -> int:
        return round(self.start_s * self.sample_rate_hz)

    def symbol_edges(self) -> np.ndarray:
        """[OFDM symbol + 1] waveform indices. The last `fft_size` before an edge are the body."""
        lengths = self.fft_size + self.prefix_samples, self.fft_size + self.long_prefix_samples
        return _edges(self.snapshots * self.ofdm_symbols, self.long_prefix_every, *lengths)

    def phase_origins(self) -> np.ndarray:
        """[snapshot]: the waveform index of l × T_r, where a terminal's derotation starts."""
        return self.snapshot_samples * np.arange(self.snapshots)

    def snapshot_edges(self) -> np.ndarray:
        return self.symbol_edges()[:: self.ofdm_symbols].copy()

    def snapshot_starts(self) -> np.ndarray:
        return self.snapshot_edges()

    def snapshot_means(self, values: np.ndarray) -> np.ndarray:
        ends = self.symbol_edges()[1:]
        means = np.stack([values[..., end - self.fft_size : end].mean(axis=-1) for end in ends], -1)
        return means.reshape(*values.shape[:-1], self.snapshots, -1).mean(axis=-1, dtype=complex)

    def subcarriers_hz(self) -> np.ndarray:
        """[subcarrier]: each one's offset from the carrier, rising. One lies on the carrier."""
        return (np.arange(self.subcarriers) - self.subcarriers // 2) * self.spacing_hz


@lru_cache(maxsize=256)
def _edges(count: int, every: int, normal: int, long: int) -> np.ndarray:
    edges = np.cumsum([0, *(normal if n % every else long for n in range(count))])
    edges.flags.writeable = False
    return edges
