"""The receiver interface: from a terminal's samples to its data symbols."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Any, Self, final

import numpy as np

from channels.base import EffectiveChannel
from channels.clock import FrameClock
from channels.doppler import Doppler
from linksim.modem.modulation import Modulations
from linksim.receiver.settings import ReceiverSettings
from linksim.waveform.base import Waveform


@dataclass(frozen=True)
class Genie:
    """What only a simulation knows of a frame. A genie-aided (ideal) receiver may use it.

    A receiver with pilots does not look at it, but a wrapper may, for what it is signalled.
    """

    data: np.ndarray
    """[user, data symbol]: what this receiver would find if there were no errors."""
    noise_variance: np.ndarray
    """[snr]"""
    noiseless: np.ndarray | None = None
    """[user, snapshot, symbol]: the branches without noise. They show what no matrix can, such as
    the gain through an amplifier."""
    gains: np.ndarray | None = None
    """[user, snapshot], of each user's own stream. None if only `noiseless` can show them."""
    weights: np.ndarray | None = None
    """[snr, user, snapshot]: the combiner's, at unit norm. None in the same case."""
    frequency_response: Callable[[np.ndarray], list[EffectiveChannel]] | None = None
    """The channel at offsets from the carrier in Hz, as terms that add up. None if it is flat."""


@dataclass(frozen=True)
class Reception:
    """One frame after the receiver, at each SNR point."""

    symbols: np.ndarray
    """[snr, user, data symbol] at unit gain."""
    noise_variance: np.ndarray
    """[snr, user, data symbol or 1]: the noise and interference that the demapper assumes."""
    weights: np.ndarray
    """[snr, user, block, snapshot]: the combiner's, at any scale. NaN if they are unknown."""
    noiseless: Callable[[], np.ndarray] | None = None
    """Gives `symbols` without their noise, if the receiver is linear."""
    unwrapped: np.ndarray | None = None
    """Under THP: the symbols before the terminal's modulo, less the periods the encoder added."""
    llrs: np.ndarray | None = None
    """[snr, user, bit], positive for a 1, from a receiver that demaps for itself. It gives no
    symbols, so they are NaN, and so is every figure that is measured on them."""

    @property
    def measurable(self) -> np.ndarray:
        """The data plus the whole error, which a modulo would cut short."""
        return self.symbols if self.unwrapped is None else self.unwrapped

    def transformed(self, change: Callable[[np.ndarray], np.ndarray]) -> "Reception":
        """With `change` applied to the symbols, with and without their noise and modulo."""
        noiseless, unwrapped = self.noiseless, self.unwrapped
        return replace(
            self,
            symbols=change(self.symbols),
            noiseless=noiseless and (lambda: change(noiseless())),
            unwrapped=None if unwrapped is None else change(unwrapped),
        )


@dataclass(frozen=True)
class Receiver(ABC):
    """The terminals of one group, in one frame."""

    settings: ReceiverSettings
    waveform: Waveform
    clock: FrameClock
    ephemeris: Doppler
    """The satellite's Doppler, as each terminal works it out."""
    doppler_cycles_per_symbol: np.ndarray
    """[user]: the rest of its Doppler, as far as a terminal is told it. Otherwise zeros."""
    pilots: np.ndarray
    """[user, pilot], at the places of `settings.layout`."""
    modulations: Modulations

    @property
    def is_genie_aided(self) -> bool:
        """Whether `recover` needs the channel and the noiseless branches from the genie."""
        return False

    @property
    def estimates_doppler_first(self) -> bool:
        """Whether `tune` depends on the samples, so that signal and noise cannot pass it apart."""
        return False

    @property
    def sums_snapshots(self) -> bool:
        """Whether it simply adds the snapshots, so that their sum may stand for them."""
        return self.settings.sums

    @final
    def tune(self, samples: np.ndarray, doppler: np.ndarray | None = None) -> np.ndarray:
        """Frequency correction of [..., user, sample], which may be overwritten.

        It removes the satellite's Doppler and, if the waveform needs that before demodulation,
        the terminal's own. `doppler` [user], in cycles per symbol, replaces `own_doppler`.
        """
        if samples.ndim > 2:
            parts = [self.tune(part, doppler) for part in samples]
            return parts[0][None] if len(parts) == 1 else np.stack(parts)  # spares a large copy
        if self.ephemeris:
            samples = (-self.ephemeris).apply(samples, self.clock)
        return self.waveform.derotate(
            samples, self.own_doppler(samples) if doppler is None else doppler
        )

    def own_doppler(self, samples: np.ndarray) -> np.ndarray:
        """[user] cycles per symbol. Override it together with `estimates_doppler_first`."""
        return self.doppler_cycles_per_symbol

    def align(self, samples: np.ndarray) -> np.ndarray:
        """Tuned [user, sample], with the snapshots in phase as the combiner meets them."""
        return samples

    @abstractmethod
    def recover(self, branches: np.ndarray, genie: Genie) -> Reception:
        """Combine and equalise the diversity `branches` [snr, user, snapshot, symbol].

        They have passed `add_noise`, whose gain control has scaled them.
        """


@dataclass(frozen=True)
class ReceiverWrapper(Receiver):
    """A step before or after another receiver, such as the modulo of THP."""

    inner: Receiver

    @classmethod
    def around(cls, inner: Receiver, *own_fields: Any) -> Self:
        shared: list[Any] = [getattr(inner, one.name) for one in fields(Receiver)] + [inner]
        return cls(*shared, *own_fields)

    @property
    def is_genie_aided(self) -> bool:
        return self.inner.is_genie_aided

    @property
    def estimates_doppler_first(self) -> bool:
        return self.inner.estimates_doppler_first

    @property
    def sums_snapshots(self) -> bool:
        return self.inner.sums_snapshots

    def own_doppler(self, samples: np.ndarray) -> np.ndarray:
        return self.inner.own_doppler(samples)

    def align(self, samples: np.ndarray) -> np.ndarray:
        return self.inner.align(samples)
