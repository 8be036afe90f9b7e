"""The encoder of Tomlinson-Harashima precoding (THP): a feedback filter and a modulo.

User k sends x[k] = mod(s[k] − Σ feedback[k, j] x[j]), over the users j encoded before it.
"""

from dataclasses import dataclass, replace

import numpy as np

from channels.caching import cached_property
from channels.kernels.jit import kernel
from channels.streams import Streams
from linksim.modem.modulation import Modulation, Modulations
from linksim.modem.modulo import wrap
from linksim.modem.symbols import random_symbols

_TRAINING_SYMBOLS = 2048
_TRAINING_KEY = "folding"
"""It names random numbers, so changing it would change every figure."""


@dataclass(frozen=True)
class ThpEncoder:
    """How one group's symbols are encoded. Every array is [user] unless noted."""

    order: np.ndarray
    """The users that have a modulo, as they are encoded."""
    feedback: np.ndarray
    """[user, earlier user], as in `Design.feedback`."""
    period: np.ndarray
    """Infinite for a user with no modulo."""
    power: np.ndarray
    """Of the symbols after the modulo, by whose root they are divided before they are sent."""
    scale: float = 1.0
    """Common to all, for the pilots and the little that the streams are correlated."""
    covariance: np.ndarray | None = None
    """[user, user] of the streams before `scale`; None if they are independent."""

    @classmethod
    def train(
        cls,
        order: np.ndarray,
        feedback: np.ndarray,
        weights: np.ndarray,
        modulations: Modulations,
        rng: Streams,
        pilot_share: float = 0.0,
    ) -> "ThpEncoder":
        """So that `weights` [snapshot, element, user] send a power of 1 after the modulo.

        A constellation's power grows with its interference, so it is found on trial symbols.
        """
        period = np.empty(len(feedback))
        for modulation, some in modulations.items():
            period[some] = modulation.period
        encoder = cls(order, feedback, period, np.ones(len(period)))
        if not any(modulation.bits_per_symbol for modulation in modulations):
            return encoder
        trial = np.empty((len(period), _TRAINING_SYMBOLS), np.complex64)
        for number, (modulation, some) in enumerate(modulations.items()):
            trial[some] = random_symbols(modulation, trial[some].shape, rng, _TRAINING_KEY, number)
        for _ in range(2):
            sent = encoder.encode(trial)[0]
            rise = np.where(encoder.has_modulo, np.vecdot(sent, sent).real / _TRAINING_SYMBOLS, 1)
            encoder = replace(encoder, power=encoder.power * rise)
        covariance, beams = encoder._covariance(trial), weights.reshape(-1, len(period))
        mean = covariance
        if pilot_share:  # they are QPSK, and behind BPSK's period take up to twice its power
            pilots = random_symbols(Modulation("qpsk"), trial.shape, rng, _TRAINING_KEY, 0)
            mean = mean + pilot_share * (encoder._covariance(pilots) - mean)
        energy = np.vdot(beams.conj().T @ beams, mean).real
        return replace(encoder, scale=float(np.sqrt(len(weights) / energy)), covariance=covariance)

    def _covariance(self, trial: np.ndarray) -> np.ndarray:
        sent, plain = self.encode(trial)[0], ~self.has_modulo
        covariance = sent @ sent.conj().T / trial.shape[1]
        covariance[np.ix_(plain, plain)] = np.eye(plain.sum())
        return covariance

    @cached_property
    def has_modulo(self) -> np.ndarray:
        return np.isfinite(self.period)

    def encode(self, symbols: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """What is sent for `symbols` [user, symbol], and the same symbols plus whole periods."""
        symbols = np.ascontiguousarray(symbols, np.complex64)
        root = np.sqrt(self.power)
        sent, extended = _encode(symbols, self.order, self.feedback, self.period, root)
        return sent * np.float32(self.scale), extended

    def effective(self, beams: np.ndarray) -> np.ndarray:
        """`beams` [snapshot, user, stream], less the interference that the encoder subtracts."""
        users = np.arange(len(self.period))
        own, left_over = beams[:, users, users], beams.copy()
        left_over[..., : len(users)] -= own[..., None] * self.feedback
        left_over[:, users, users] /= np.sqrt(self.power)
        left_over[..., : len(users)] *= self.scale
        return left_over

    def leakage(self, beams: np.ndarray) -> np.ndarray:
        """`beams` [..., stream] towards another cell, as if from independent streams."""
        return beams if self.covariance is None else beams @ self._covariance_root

    @cached_property
    def _covariance_root(self) -> np.ndarray:
        assert self.covariance is not None
        values, vectors = np.linalg.eigh(self.covariance)
        return vectors * self.scale * np.sqrt(np.maximum(values, 0))


@kernel
def _encode(
    symbols: np.ndarray,
    order: np.ndarray,
    feedback: np.ndarray,
    period: np.ndarray,
    root: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    sent, extended = symbols.copy(), symbols.copy()
    left = np.empty(symbols.shape[1], np.complex128)
    for user in order:
        left[:] = symbols[user]
        for other in range(len(symbols)):
            weight = feedback[user, other] * root[user]
            if weight != 0:
                for n in range(len(left)):
                    left[n] -= weight * sent[other, n]
        side, shrink = period[user], 1 / root[user]
        for n in range(len(left)):
            periods = side * complex(np.rint(left[n].real / side), np.rint(left[n].imag / side))
            sent[user, n], extended[user, n] = (
                (left[n] - periods) * shrink,
                symbols[user, n] - periods,
            )
    return sent, extended


def encode_numpy(encoder: ThpEncoder, symbols: np.ndarray) -> np.ndarray:
    """The readable twin of `ThpEncoder.encode`: what is sent."""
    sent, root = symbols.astype(complex), np.sqrt(encoder.power)
    for user in encoder.order:
        left = symbols[user] - root[user] * (encoder.feedback[user] @ sent)
        sent[user] = wrap(left, encoder.period[user]) / root[user]
    return sent * encoder.scale
