"""Our cell and its co-channel neighbours, sent from the same array."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from channels.base import EffectiveChannel
from channels.caching import cached_property
from channels.streams import Streams
from linksim.modem.modulation import Modulation
from linksim.modem.symbols import fit_to_modulo, random_symbols
from linksim.transmitter.base import Transmitter, TransmitterWrapper


@dataclass(frozen=True)
class MulticellTransmitter(TransmitterWrapper):
    """The neighbours' streams follow ours, and carry random symbols and pilots of their own."""

    neighbours: Sequence[Transmitter]
    modulation: Modulation
    """Of the neighbours' data."""
    rng: Streams
    group: int
    _last: list[np.ndarray] = field(default_factory=list, init=False, repr=False)
    """The last beams that `effective` was given, and its result. Most frames repeat them."""

    @cached_property
    def weights(self) -> np.ndarray:
        return np.concatenate([one.weights for one in (self.inner, *self.neighbours)], axis=2)

    def beams(self, steering: np.ndarray) -> np.ndarray:
        parts = [one.beams(steering) for one in (self.inner, *self.neighbours)]
        return np.concatenate(parts, axis=2)

    def encode(self, data: np.ndarray, pilots: np.ndarray, frame: int = 0) -> np.ndarray:
        parts = [self.inner.encode(data, pilots, frame)]
        all_data = self._draw(self.modulation, data.shape[1], "data", frame)
        all_pilots = self._draw(Modulation("qpsk"), pilots.shape[1], "pilots", frame)
        for one, rows in zip(self.neighbours, self._rows, strict=True):
            symbols = fit_to_modulo(all_data[rows], one.modulations)
            parts.append(one.encode(symbols, all_pilots[rows], frame))
        return np.concatenate(parts, dtype=np.complex64)

    def effective(self, channel: EffectiveChannel, doppler: np.ndarray) -> EffectiveChannel:
        if not self._last or self._last[0] is not channel.beams:
            self._last[:] = channel.beams, self._with_neighbours_leakage(channel.beams)
        return self.inner.effective(EffectiveChannel(channel.gain, self._last[1]), doppler)

    def leakage(self, beams: np.ndarray) -> np.ndarray:
        beams, ours = self._with_neighbours_leakage(beams), self.inner.weights.shape[2]
        beams[..., :ours] = self.inner.leakage(beams[..., :ours])
        return beams

    def _with_neighbours_leakage(self, beams: np.ndarray) -> np.ndarray:
        beams = beams.copy()
        theirs = beams[..., self.inner.weights.shape[2] :]
        for one, rows in zip(self.neighbours, self._rows, strict=True):
            theirs[..., rows] = one.leakage(theirs[..., rows])
        return beams

    @cached_property
    def _rows(self) -> list[slice]:
        """Each neighbour's streams, counted from the first neighbour's first."""
        edges = np.cumsum([0, *(one.weights.shape[2] for one in self.neighbours)]).tolist()
        return list(map(slice, edges[:-1], edges[1:]))

    def _draw(self, modulation: Modulation, count: int, purpose: str, frame: int) -> np.ndarray:
        shape, name = (self._rows[-1].stop, count), f"neighbours' {purpose}"
        if not count:
            return np.empty(shape, np.complex64)
        return random_symbols(modulation, shape, self.rng, name, frame, self.group)
