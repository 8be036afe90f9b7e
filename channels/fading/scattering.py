"""A fading model's input, `Scattering`, and its output, `Taps`."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from channels.clock import FrameClock
from channels.streams import Streams


@dataclass(frozen=True)
class Scattering:
    """The surroundings of some terminals, fixed for a drop. Every array is [user]."""

    candidate: np.ndarray
    """Each terminal's number in the drop. Key its random numbers by this, so that it meets the
    same fading under every scheme."""
    k_factor: np.ndarray
    """Linear."""
    delay_spread_s: np.ndarray
    doppler_hz: np.ndarray
    """Of the line of sight."""
    max_doppler_hz: np.ndarray
    rescale_profile: bool = False
    """Whether `k_factor` replaces the K factor that a tapped-delay-line profile comes with."""

    def __len__(self) -> int:
        return len(self.candidate)

    def take(self, users: np.ndarray) -> Self:
        """The surroundings of the users with these indices."""
        arrays = {name: value for name, value in vars(self).items() if name != "rescale_profile"}
        return replace(self, **{name: value[users] for name, value in arrays.items()})


@dataclass(frozen=True)
class Taps:
    """What a fading model gives: the gains and delays of a tapped delay line, over one frame.

    A user receives Σ gain[tap] x(t − delay_s[tap]). The gains are relative to the line of sight,
    and have a mean power of 1 in all. The line of sight's path gain and Doppler shift are applied
    afterwards, to all taps. Here, one user has an echo that is 50 ns late:

    >>> import numpy as np
    >>> import channels
    >>> taps = channels.Taps(gain=np.array([[[0.8], [0.6j]]]), delay_s=np.array([[0, 50e-9]]))
    >>> print(np.sum(abs(taps.gain) ** 2).round(6))
    1.0
    """

    gain: np.ndarray
    """Complex [user, tap, snapshot], held over each snapshot; or [user, tap, sample]."""
    delay_s: np.ndarray
    """[user, tap]: each tap's delay after the line of sight."""


FadingModel = Callable[[Scattering, FrameClock, Streams], Taps]
