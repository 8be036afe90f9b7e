"""Tomlinson-Harashima precoding (THP), at the satellite and at the terminals.

The encoder subtracts from each user's symbols the interference of the users before it, and a
modulo keeps the result within a square. So the terminal receives its symbol plus a whole number
of periods, a point of the extended constellation, and the same modulo removes them.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from channels.base import EffectiveChannel
from channels.caching import cached_property
from linksim.modem.modulation import Modulation, Modulations
from linksim.modem.modulo import modulo_rate, unbiased_modulo_rate, wrap
from linksim.modem.modulo_constellation import with_modulo
from linksim.receiver.base import Genie, Receiver, ReceiverWrapper, Reception
from linksim.schemes.precoders.design import Design
from linksim.transmitter.base import DesignedTransmitter

if TYPE_CHECKING:
    from linksim.transmitter.thp_encoder import ThpEncoder


@dataclass(frozen=True)
class ThpTransmitter(DesignedTransmitter):
    """Pilots are encoded like data, and each terminal is told the periods added to its own."""

    @staticmethod
    def applies(design: Design) -> bool:
        return design.modulo_order is not None and len(design.modulo_order) > 0

    @cached_property
    def modulations(self) -> Modulations:
        return with_modulo(self.inner.modulations, self.design.has_modulo)

    @cached_property
    def encoder(self) -> "ThpEncoder":
        from linksim.transmitter.thp_encoder import ThpEncoder

        design = self.design
        assert design.modulo_order is not None
        encoding = design.modulo_order, design.feedback(self.csi), design.weights
        return ThpEncoder.train(*encoding, self.modulations, self.rng, self.pilot_share)

    def encode(self, data: np.ndarray, pilots: np.ndarray, frame: int = 0) -> np.ndarray:
        encode = self.encoder.encode
        return self.inner.encode(encode(data)[0], encode(pilots)[0], frame)

    def reference(self, data: np.ndarray, pilots: np.ndarray, frame: int = 0) -> np.ndarray:
        return self.inner.reference(self._extended(data), self._extended(pilots), frame)

    def match(self, receiver: Receiver, doppler: np.ndarray) -> Receiver:
        inner = self.inner.match(receiver, doppler)
        return ModuloReceiver.around(inner, self.encoder.period, self._extended)

    def effective(self, channel: EffectiveChannel, doppler: np.ndarray) -> EffectiveChannel:
        gain, beams = self.inner.effective(channel, doppler)
        return EffectiveChannel(gain, self.encoder.effective(beams))

    def leakage(self, beams: np.ndarray) -> np.ndarray:
        return self.encoder.leakage(beams)

    def rate(self, sinr: np.ndarray, measured_on: int | None = None) -> np.ndarray:
        sent = sinr * self.power_ratio
        rate = unbiased_modulo_rate(sent, measured_on) if measured_on else modulo_rate(sent)
        return np.where(self.encoder.has_modulo, rate, self.inner.rate(sinr, measured_on))

    @property
    def power_ratio(self) -> np.ndarray:
        return self.encoder.power

    def _extended(self, symbols: np.ndarray) -> np.ndarray:
        return self.encoder.encode(symbols)[1]


@dataclass(frozen=True)
class ModuloReceiver(ReceiverWrapper):
    """It takes the modulo of the symbols, once they are at unit gain."""

    period: np.ndarray
    """[user]: the side of the square. It is infinite for a user with no modulo."""
    extend: Callable[[np.ndarray], np.ndarray]
    """From symbols [user, symbol] to the same plus the periods that the encoder added."""

    def own_doppler(self, samples: np.ndarray) -> np.ndarray:
        return self._equaliser[0].own_doppler(samples)

    def recover(self, branches: np.ndarray, genie: Genie) -> Reception:
        (equaliser, rms), extended = self._equaliser, self.extend(genie.data)
        found = equaliser.recover(branches, replace(genie, data=extended))
        symbols, noiseless = found.symbols * rms, found.noiseless
        return Reception(
            self._modulo(symbols),
            found.noise_variance * rms**2,
            found.weights,
            noiseless and (lambda: self._modulo(noiseless())),
            unwrapped=symbols - (extended - genie.data),
        )

    def _modulo(self, symbols: np.ndarray) -> np.ndarray:
        symbols, users = symbols.copy(), np.isfinite(self.period)
        symbols[:, users] = wrap(symbols[:, users], self.period[users, None])
        return symbols

    @cached_property
    def _equaliser(self) -> tuple[Receiver, np.ndarray]:
        """The inner receiver for the extended symbols, and the RMS [user, 1] that it takes as 1."""
        inner = self.inner
        if not inner.pilots.size:
            return inner, np.ones((len(self.period), 1), np.float32)
        pilots = self.extend(inner.pilots)
        rms = np.sqrt(np.mean(np.abs(pilots) ** 2, axis=1, keepdims=True))
        # Extended symbols are of no constellation that decisions could be taken on.
        known = {one: some for one, some in inner.modulations.items() if np.isinf(one.period)}
        undecided = np.isfinite(self.period)
        undecided[known.pop(Modulation("gaussian"), slice(0))] = True
        known[Modulation("gaussian")] = np.flatnonzero(undecided)
        return replace(inner, pilots=pilots / rms, modulations=known), rms
