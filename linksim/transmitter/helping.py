"""Terminals that help the precoder. Each wraps any other receiver."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from linksim.modem.modulation import Modulation
from linksim.modem.modulo import wrap
from linksim.receiver.base import Receiver, Reception
from linksim.receiver.single_carrier.receiver import SingleCarrierReceiver
from linksim.transmitter.thp_encoder import ThpEncoder


@dataclass(frozen=True)
class _Helping(Receiver):
    inner: Receiver

    @classmethod
    def around(cls, inner: Receiver, *more: Any) -> Self:
        return cls(inner.settings, inner.waveform, inner.clock, inner.ephemeris, inner, *more)

    @property
    def estimates_doppler_first(self) -> bool:
        return self.inner.estimates_doppler_first


@dataclass(frozen=True)
class TurningReceiver(_Helping):
    """It turns each snapshot before they are combined, so it needs them apart."""

    turn: np.ndarray
    """[user, snapshot] phasors."""

    def turned(self, samples: np.ndarray) -> np.ndarray:
        """[user, sample] with the same turns, for whatever adds the snapshots before `recover`."""
        lengths = np.diff(self.clock.snapshot_edges())
        return samples * np.repeat(self.turn.astype(np.complex64), lengths, axis=1)

    def own_doppler(self, samples: np.ndarray) -> np.ndarray:
        return self.inner.own_doppler(
            self.turned(samples) if self.estimates_doppler_first else samples
        )

    def insert_pilots(self, data: np.ndarray) -> np.ndarray:
        return self.inner.insert_pilots(data)

    def recover(self, branches: np.ndarray, noiseless: np.ndarray, data: np.ndarray) -> Reception:
        turn = self.turn.astype(np.complex64)[..., None]
        found = self.inner.recover(branches * turn, noiseless * turn, data)
        return replace(found, weights=found.weights * self.turn.conj()[:, None])


@dataclass(frozen=True)
class ModuloReceiver(_Helping):
    """It folds the symbols into their square, once they are at unit gain.

    Pilots are folded like data, and each terminal is told the folds of its own.
    """

    folding: ThpEncoder

    def insert_pilots(self, data: np.ndarray) -> np.ndarray:
        sender = self.inner
        if isinstance(sender, SingleCarrierReceiver):
            sender = replace(sender, pilots=self.folding.encode(sender.pilots)[0])
        return sender.insert_pilots(self.folding.encode(data)[0])

    def own_doppler(self, samples: np.ndarray) -> np.ndarray:
        return self._reader[0].own_doppler(samples)

    def recover(self, branches: np.ndarray, noiseless: np.ndarray, data: np.ndarray) -> Reception:
        (reader, size), arriving = self._reader, self.folding.encode(data)[1]
        found = reader.recover(branches, noiseless, arriving)
        symbols, clean = found.symbols * size, found.noiseless
        return Reception(
            self._fold(symbols),
            found.noise_variance * size**2,
            found.weights,
            clean and (lambda: self._fold(clean())),
            unfolded=symbols - (arriving - data),
        )

    def _fold(self, symbols: np.ndarray) -> np.ndarray:
        symbols, folded = symbols.copy(), self.folding.folded
        symbols[:, folded] = wrap(symbols[:, folded], self.folding.period[folded, None])
        return symbols

    @cached_property
    def _reader(self) -> tuple[Receiver, np.ndarray]:
        """The inner receiver for what arrives, and the RMS [user, 1] that it takes as 1."""
        inner = self.inner
        if not isinstance(inner, SingleCarrierReceiver):
            return inner, np.ones((len(self.folding.period), 1), np.float32)
        pilots = self.folding.encode(inner.pilots)[1]
        size = np.sqrt(np.mean(np.abs(pilots) ** 2, axis=1, keepdims=True))
        # Before the modulo, the symbols are of no constellation that decisions could be taken on.
        known = {one: some for one, some in inner.modulations.items() if np.isinf(one.period)}
        bitless = np.arange(len(pilots))[known.pop(Modulation("gaussian"), slice(0))]
        known[Modulation("gaussian")] = np.concatenate([bitless, self.folding.order])
        return replace(inner, pilots=pilots / size, modulations=known), size
