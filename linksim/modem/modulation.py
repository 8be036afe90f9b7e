"""Constellations. Sionna maps and detects all of them; it lacks the points of PSK and APSK."""

import math
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from channels.errors import InputError, suggest
from linksim import sionna_adapter
from linksim.scenario.signal import BITS_PER_SYMBOL

# Rings of DVB-S2 (ETSI EN 302 307-1; radii for code rate 3/4): the radius, the angle of the first
# point in degrees, and the labels anticlockwise from it.
_RINGS: dict[str, list[tuple[float, float, list[int]]]] = {
    "bpsk": [(1, 0, [0, 1])],
    "8psk": [(1, 0, [1, 0, 4, 6, 2, 3, 7, 5])],
    "16apsk": [
        (1, 45, [12, 14, 15, 13]),
        (2.85, 15, [4, 0, 8, 10, 2, 6, 7, 3, 11, 9, 1, 5]),
    ],
    "32apsk": [
        (1, 45, [17, 21, 23, 19]),
        (2.84, 15, [16, 0, 1, 5, 4, 20, 22, 6, 7, 3, 2, 18]),
        (5.27, 0, [24, 8, 25, 9, 13, 29, 12, 28, 30, 14, 31, 15, 11, 27, 10, 26]),
    ],
}


@dataclass(frozen=True)
class Modulation:
    """A constellation of unit mean power, with its mapper and its minimum-distance detector.

    QPSK and QAM have the Gray labels of 3GPP TS 38.211, 5.1. 8PSK and APSK are those of DVB-S2
    (ETSI EN 302 307-1, 5.4). A label is a symbol's bits, the first one highest. `map` takes
    [..., bit] to [..., symbol], and `detect` takes them back.

    >>> import numpy as np
    >>> from linksim.stages import Modulation
    >>> qam = Modulation("16qam")
    >>> qam.detect(qam.map(np.array([0, 1, 1, 0])) + 0.1).tolist()
    [0, 1, 1, 0]
    """

    name: str = "qpsk"

    def __post_init__(self) -> None:
        if self.name not in BITS_PER_SYMBOL:
            raise InputError(
                f"Unknown modulation {self.name}. {suggest(self.name, BITS_PER_SYMBOL)}"
            )

    @property
    def bits_per_symbol(self) -> int:
        """0 for Gaussian symbols, which carry no countable bits."""
        return BITS_PER_SYMBOL[self.name]

    @property
    def is_grid(self) -> bool:
        """Whether the real and imaginary parts are decided apart."""
        return self.name == "bpsk" or self.name not in _RINGS

    @property
    def points(self) -> np.ndarray:
        """[label] complex64, tabulated from Sionna's mapper."""
        return sionna_adapter.mapper_table(self.bits_per_symbol, _ring_points(self.name))

    @property
    def period(self) -> float:
        """The period of the terminal's THP modulo, or infinity if it has none."""
        return math.inf

    @property
    def tiles(self) -> np.ndarray:
        """`points`, then any images of them that a detector must reckon with."""
        return self.points

    @property
    def hard_detector(self) -> sionna_adapter.Compiled:
        return sionna_adapter.hard_detector(self.bits_per_symbol, _ring_points(self.name))

    @property
    def soft_demapper(self) -> sionna_adapter.Compiled:
        """[symbol, (real, imaginary, noise variance)] → [symbol, bit] LLRs, positive for a 1."""
        if not self.name.endswith("qam"):
            return self._sionna_demapper()
        from linksim.modem.qam_llrs import axis_levels, qam_llrs

        demap = partial(qam_llrs, levels=axis_levels(self.points))
        return sionna_adapter.Compiled(demap, (2**14, 3), np.float32, needs_full_batch=False)

    def _sionna_demapper(self) -> sionna_adapter.Compiled:
        return sionna_adapter.soft_demapper(self.bits_per_symbol, _ring_points(self.name))

    def demapper(self, name: str) -> sionna_adapter.Compiled:
        """The one that `coding.demapper` names. Sionna has none for use behind a modulo."""
        theirs = name == "sionna" and math.isinf(self.period)
        return self._sionna_demapper() if theirs else self.soft_demapper

    def labels(self, bits: np.ndarray) -> np.ndarray:
        """[..., bit] → [..., symbol] uint8"""
        groups = np.asarray(bits, np.uint8).reshape(*np.shape(bits)[:-1], -1, self.bits_per_symbol)
        return np.packbits(groups, axis=-1)[..., 0] >> (8 - self.bits_per_symbol)

    def map(self, bits: np.ndarray) -> np.ndarray:
        """[..., bit] → [..., symbol] complex64"""
        whole = self.bits_per_symbol and not np.shape(bits)[-1] % self.bits_per_symbol
        if not whole or not np.isin(bits, (0, 1)).all():
            raise InputError(f"{self.name} maps 0s and 1s, {self.bits_per_symbol} to a symbol.")
        return self.points[self.labels(bits)]

    def detect(self, symbols: np.ndarray) -> np.ndarray:
        """[..., symbol] at unit gain → [..., bit] uint8, the bits of the nearest points."""
        labels = self.hard_detector(np.reshape(symbols, -1))
        bits = np.unpackbits(labels[:, None], axis=1)[:, 8 - self.bits_per_symbol :]
        return bits.reshape(*np.shape(symbols)[:-1], -1)


Modulations = dict[Modulation, np.ndarray | slice]
"""Which of a group's users are sent each constellation."""


@cache
def _ring_points(name: str) -> tuple[complex, ...] | None:
    if name not in _RINGS:
        return None
    points = np.zeros(2 ** BITS_PER_SYMBOL[name], complex)
    for radius, first_deg, labels in _RINGS[name]:
        angles_deg = first_deg + 360 * np.arange(len(labels)) / len(labels)
        points[labels] = radius * np.exp(1j * np.radians(angles_deg))
    return tuple(points.round(15))
