"""The root-raised-cosine pulse."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from channels.errors import InputError
from linksim import sionna_adapter


@dataclass(frozen=True)
class Pulse:
    """A root-raised-cosine pulse, cut to `span_symbols` (Proakis, Digital Communications, 9.2).

    It takes a band of (1 + `rolloff`) × the symbol rate. With its matched filter it meets the
    Nyquist criterion, but for the cut. At one sample per symbol there is no shaping.

    >>> from linksim.stages import Pulse
    >>> pulse = Pulse(samples_per_symbol=4, rolloff=0.2, span_symbols=32)
    >>> len(pulse.taps), pulse.tail_symbols, pulse.sinr_ceiling_db > 50
    (129, 16, True)
    """

    samples_per_symbol: int = 4
    rolloff: float = 0.2
    span_symbols: int = 32

    def __post_init__(self) -> None:
        even_span = self.span_symbols >= 2 and self.span_symbols % 2 == 0
        if not (self.samples_per_symbol >= 1 and 0 < self.rolloff <= 1 and even_span):
            raise InputError(
                f"{self}: samples_per_symbol must be 1 or more, rolloff above 0 and at most 1, "
                "and span_symbols even."
            )

    @property
    def tail_symbols(self) -> int:
        """How far the pulse reaches to each side."""
        return self.span_symbols // 2 if self.samples_per_symbol > 1 else 0

    @property
    def taps(self) -> np.ndarray:
        """[tap], scaled so that unit-power symbols give unit-power samples."""
        return _taps(self)

    @property
    def phases(self) -> np.ndarray:
        """[phase, symbol] float32: tap j × samples_per_symbol + p is at [p, j]."""
        return _phases(self)

    @property
    def sinr_ceiling_db(self) -> float:
        """The SINR that the cut-off pulse's own intersymbol interference allows."""
        if self.samples_per_symbol == 1:
            return math.inf
        taps = closed_form_taps(self)  # so that reading results needs no TensorFlow
        overlap = np.correlate(taps, taps, "full")[len(taps) - 1 :]
        at_symbols = overlap[:: self.samples_per_symbol]
        return float(10 * np.log10(at_symbols[0] ** 2 / (2 * np.sum(at_symbols[1:] ** 2))))


def closed_form_taps(pulse: Pulse) -> np.ndarray:
    """[tap]: the twin of Sionna's taps, as three sincs, which have no singular points."""
    half = pulse.tail_symbols * pulse.samples_per_symbol
    t, beta = np.arange(-half, half + 1) / pulse.samples_per_symbol, pulse.rolloff
    edges = (np.sinc(beta * t + side) * np.cos(np.pi * (t + side)) for side in (0.25, -0.25))
    return (1 - beta) * np.sinc((1 - beta) * t) + beta * sum(edges)


@cache
def _taps(pulse: Pulse) -> np.ndarray:
    if pulse.samples_per_symbol == 1:
        return _frozen(np.ones(1))
    with np.errstate(all="ignore"):
        taps = sionna_adapter.root_raised_cosine(
            pulse.span_symbols, pulse.samples_per_symbol, pulse.rolloff
        )
    # Sionna's formula is 0 / 0 at t = 1 / (4 × roll-off), and rounding can hide that point from it.
    exact = closed_form_taps(pulse)
    taps = np.where(np.abs(taps - exact) < 1e-6, taps, exact)
    return _frozen(taps * np.sqrt(pulse.samples_per_symbol / np.sum(taps**2)))


@cache
def _phases(pulse: Pulse) -> np.ndarray:
    padded = np.pad(pulse.taps, (0, pulse.samples_per_symbol - 1))
    return _frozen(np.ascontiguousarray(padded.reshape(-1, pulse.samples_per_symbol).T, np.float32))


def _frozen(array: np.ndarray) -> np.ndarray:
    """Every run shares a cached array, so nobody may change it."""
    array.flags.writeable = False
    return array
