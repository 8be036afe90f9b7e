"""The root-raised-cosine pulse."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from linksim import sionna_adapter


@dataclass(frozen=True)
class Pulse:
    """A root-raised-cosine pulse. At one sample per symbol there is no shaping."""

    samples_per_symbol: int = 4
    rolloff: float = 0.2
    span_symbols: int = 32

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
        return np.ones(1)
    taps = sionna_adapter.root_raised_cosine(
        pulse.span_symbols, pulse.samples_per_symbol, pulse.rolloff
    )
    return taps * np.sqrt(pulse.samples_per_symbol / np.sum(taps**2))


@cache
def _phases(pulse: Pulse) -> np.ndarray:
    padded = np.pad(pulse.taps, (0, pulse.samples_per_symbol - 1))
    return np.ascontiguousarray(padded.reshape(-1, pulse.samples_per_symbol).T, np.float32)
