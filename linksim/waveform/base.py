"""The waveform interface: from symbols to samples and back."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from channels.clock import FrameClock
from channels.fading.apply import delayed

Drive = Callable[[np.ndarray], None]
"""Changes C-contiguous complex64 antenna samples in place, one at a time, as an amplifier does."""


class Band(NamedTuple):
    """The spectrum that a waveform occupies."""

    width_hz: float
    centre_hz: float
    """From the carrier."""


class Waveform(ABC):
    """Unit-power symbols give unit-power samples, and come back at unit gain."""

    leaves_doppler: bool
    """Whether a terminal's own Doppler stays in the symbols, for the receiver to remove."""
    keeps_gain: bool
    """Whether symbols that met only Doppler come back with no loss and no self-interference."""

    @property
    @abstractmethod
    def band(self) -> Band: ...

    @abstractmethod
    def clock(self, frame: int = 0) -> FrameClock:
        """Where the samples of a drop's frame lie in time."""

    @abstractmethod
    def modulate(self, symbols: np.ndarray) -> np.ndarray:
        """[snapshot, element, symbol] → C-contiguous complex64 [element, sample]"""

    @abstractmethod
    def demodulate(self, samples: np.ndarray, summed: bool = False) -> np.ndarray:
        """[..., sample] → complex64 [..., snapshot, symbol]

        With `summed`, one branch stands for all snapshots: their sum / √L, for 1/L of the work.
        """

    def bursts(self, streams: np.ndarray, early: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each snapshot's own waveform of `streams` [stream, symbol], before any precoding.

        It gives complex64 [snapshot, stream, sample], and where each starts in the frame. Each
        stream comes `early` [stream] by a fraction of a sample.
        """
        clock = self.clock()
        samples = self.modulate(np.broadcast_to(streams, (clock.snapshots, *streams.shape)))
        if early.any():
            samples = delayed(samples, -early, clock)
        edges = clock.snapshot_edges()
        bursts = np.zeros((clock.snapshots, len(streams), np.diff(edges).max()), np.complex64)
        for burst, part in zip(bursts, np.split(samples, edges[1:-1], axis=1), strict=True):
            burst[:, : part.shape[1]] = part
        return bursts, edges[:-1]

    def correlation(self, late: np.ndarray, also_late: np.ndarray) -> np.ndarray:
        """Between the demodulated symbols of two copies of a stream, each so many symbols late.

        This and `power` are those of a flat spectrum.
        """
        return np.sinc(late - also_late)

    def power(self, late: np.ndarray, offset: np.ndarray) -> np.ndarray:
        """Of the demodulated symbols of a stream that is `late`, and `offset` cycles per symbol."""
        return np.maximum(1 - np.abs(offset), 0)

    def derotate(self, samples: np.ndarray, doppler_cycles_per_symbol: np.ndarray) -> np.ndarray:
        """[user, sample] without each user's Doppler inside a snapshot, unless it `leaves_doppler`.

        The phase step from one snapshot to the next stays. The input may be overwritten.
        """
        return samples

    def spread(self, data: np.ndarray) -> np.ndarray:
        """Transform precoding of [..., data symbol], to the same shape and power."""
        return data

    def despread(self, symbols: np.ndarray) -> np.ndarray:
        """The inverse of `spread`."""
        return symbols
