"""What the signal path asks of a waveform."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from channels.clock import FrameClock

Drive = Callable[[np.ndarray], None]
"""Changes C-contiguous complex64 antenna samples in place, one at a time, as an amplifier does."""


class Waveform(Protocol):
    """Unit-power symbols give unit-power samples, and come back at unit gain."""

    def clock(self, frame: int = 0) -> FrameClock:
        """Where the samples of a drop's frame lie in time."""

    def modulate(self, streams: np.ndarray) -> np.ndarray:
        """[snapshot, element, symbol] → complex64 [element, sample]"""

    def demodulate(self, samples: np.ndarray, summed: bool = False) -> np.ndarray:
        """[..., sample] → complex64 [..., snapshot, symbol]

        With `summed`, one copy stands for all snapshots: their sum / √L, for 1/L of the work.
        """

    def transmit(
        self,
        symbols: np.ndarray,
        precoder: np.ndarray,
        steering: np.ndarray | None = None,
        drive: Drive | None = None,
    ) -> np.ndarray:
        """`steering @ drive(modulate(precoder @ symbols))`, without keeping what lies between."""
