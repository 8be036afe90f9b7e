"""What the signal path asks of a waveform."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from channels.clock import FrameClock
from linksim.waveform.single_carrier.pulse import Pulse

Drive = Callable[[np.ndarray], None]
"""Changes C-contiguous complex64 antenna samples in place, one at a time, as an amplifier does."""


class Waveform(Protocol):
    """Unit-power symbols give unit-power samples, and come back at unit gain."""

    @property
    def channel_hz(self) -> float:
        """The bandwidth that it occupies."""

    @property
    def leaves_doppler(self) -> bool:
        """Whether Doppler stays in the symbols as a steady turn, for the receiver to undo."""

    @property
    def keeps_gain(self) -> bool:
        """Whether symbols that met only Doppler come back whole."""

    @property
    def centre_hz(self) -> float:
        """The middle of that band, from the carrier."""

    @property
    def pulse(self) -> Pulse | None:
        """What shapes each symbol in time, if the symbols follow one another."""

    @property
    def aclr_needs(self) -> str:
        """The keys that make the sample rate hold three channels, in words."""

    def band_taps(self) -> np.ndarray:
        """[tap]: a filter of odd length that passes the band, at any gain."""

    def snapshot_starts(self) -> np.ndarray:
        """[snapshot + 1] waveform indices: where each one's first symbol is, then the end."""

    def facts(self) -> dict[str, float | str]:
        """What `linksim check` shows."""

    def gflop(self, users: int, streams: int) -> float:
        """The arithmetic of a frame's precoding, modulation and demodulation."""

    def clock(self, frame: int = 0) -> FrameClock:
        """Where the samples of a drop's frame lie in time."""

    def spread(self, data: np.ndarray) -> np.ndarray:
        """[..., data symbol] → the same shape and power: what is sent in place of the data."""

    def despread(self, symbols: np.ndarray) -> np.ndarray:
        """The inverse of `spread`."""

    def modulate(self, streams: np.ndarray) -> np.ndarray:
        """[snapshot, element, symbol] → complex64 [element, sample]"""

    def derotate(self, samples: np.ndarray, doppler_cycles_per_symbol: np.ndarray) -> np.ndarray:
        """[user, sample] without each user's turn inside a snapshot, unless it `leaves_doppler`.

        The turn from one snapshot to the next stays. The input may be overwritten.
        """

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
