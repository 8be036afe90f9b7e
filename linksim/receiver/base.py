"""What the signal path asks of a receiver, and what it gives one."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from channels.clock import FrameClock
from channels.doppler import Doppler
from linksim.receiver.settings import ReceiverSettings
from linksim.waveform.base import Waveform


@dataclass(frozen=True)
class Truth:
    """What the ideal receiver is told about a frame."""

    doppler_cycles_per_symbol: np.ndarray
    """[user]: what the ephemeris leaves."""
    noise_variance: np.ndarray
    """[snr]"""
    gains: np.ndarray | None = None
    """[user, snapshot]: of each user's own symbols. None if only the samples can show them."""
    weights: np.ndarray | None = None
    """[snr, user, snapshot]: the combiner's, at unit norm. None in the same case."""


@dataclass(frozen=True)
class Reception:
    """One frame after the receiver, at each SNR point."""

    symbols: np.ndarray
    """[snr, user, data symbol] at unit gain."""
    noise_variance: np.ndarray
    """[snr, user, data symbol or 1]: the noise and interference that terminals reckon with."""
    weights: np.ndarray
    """[snr, user, block, snapshot] at any scale, as `kernels.weigh` takes them."""
    noiseless: Callable[[], np.ndarray] | None = None
    """Gives `symbols` without their noise, if the receiver is linear."""
    unfolded: np.ndarray | None = None
    """Under a modulo: `symbols` with the satellite's folds taken out in place of the terminal's."""

    @property
    def measurable(self) -> np.ndarray:
        """The data plus the whole error, which a modulo would cut short."""
        return self.symbols if self.unfolded is None else self.unfolded


@dataclass(frozen=True)
class Receiver(ABC):
    """The terminals of one group, in one frame."""

    settings: ReceiverSettings
    waveform: Waveform
    clock: FrameClock
    ephemeris: Doppler
    """The satellite's Doppler, as each terminal works it out."""

    @property
    def estimates_doppler_first(self) -> bool:
        """Whether `tune` depends on the samples, so that signal and noise cannot pass it apart."""
        return False

    def tune(self, samples: np.ndarray, doppler: np.ndarray | None = None) -> np.ndarray:
        """[..., user, sample] without the satellite's Doppler, and derotated for the waveform.

        `doppler` [user], in cycles per symbol, replaces the terminals' own idea of theirs. The
        input may be overwritten.
        """
        if samples.ndim > 2:
            return np.stack([self.tune(part, doppler) for part in samples])
        if self.ephemeris:
            samples = (-self.ephemeris).apply(samples, self.clock)
        return self.waveform.derotate(
            samples, self.own_doppler(samples) if doppler is None else doppler
        )

    def own_doppler(self, samples: np.ndarray) -> np.ndarray:
        """[user] cycles per symbol: what the terminals know of it before they demodulate."""
        return np.zeros(len(samples))

    @abstractmethod
    def insert_pilots(self, data: np.ndarray) -> np.ndarray:
        """[user, data symbol] → [user, symbol]: what this receiver needs to be sent."""

    @abstractmethod
    def recover(self, branches: np.ndarray, noiseless: np.ndarray, data: np.ndarray) -> Reception:
        """The data in `branches` [snr, user, snapshot, symbol], which have passed `add_noise`.

        `noiseless` [user, snapshot, symbol] and the `data` that was sent are for the ideal
        receiver alone: they tell it what no matrix can, such as its gain through an amplifier.
        """
