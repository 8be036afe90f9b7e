"""The channel from the array's elements to some terminals: for one drop, and for one frame."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from channels.clock import FrameClock
from channels.doppler import Doppler
from channels.fading import apply_taps, require_fit
from channels.fading.apply import gain_shape
from channels.fading.scattering import FadingModel, Scattering, Taps
from channels.fading.sinusoids import SinusoidModel, Sinusoids, SinusoidTaps
from channels.streams import Streams

Impairment = Callable[[np.ndarray, FrameClock], np.ndarray]
"""What hardware does to the sum over the array, [row, sample] → [user, sample]."""


@dataclass(frozen=True)
class Channel:
    """What stays fixed for a drop. `Downlink.draw` makes it."""

    rng: Streams
    fading: FadingModel
    gain: np.ndarray
    """[user]: the amplitude of the line of sight, against the cell centre's."""
    scattering: Scattering
    doppler: Doppler
    _rings: dict[FrameClock, Sinusoids] = field(
        default_factory=dict, init=False, repr=False, compare=False
    )

    def take(self, users: np.ndarray) -> "Channel":
        """The channel to the users with these indices."""
        parts = self.gain[users], self.scattering.take(users), self.doppler.take(users)
        return Channel(self.rng, self.fading, *parts)

    def during(
        self, clock: FrameClock, steering: np.ndarray, impair: Impairment | None = None
    ) -> "FrameChannel":
        """The channel in one frame, from elements with the phases `steering` [user, element]."""
        taps = self._taps(clock)
        require_fit(taps, len(self.gain), clock)
        return FrameChannel(clock, steering, impair, taps, self.gain, self.doppler)

    def _taps(self, clock: FrameClock) -> Taps | SinusoidTaps:
        # The shortcut's delays are filters, which would smear across a prefix.
        if not isinstance(self.fading, SinusoidModel) or clock.guard_s:
            return self.fading(self.scattering, clock, self.rng)
        timing = replace(clock, frame=0)
        if timing not in self._rings:
            self._rings[timing] = self.fading.draw(self.scattering, timing, self.rng)
        return SinusoidTaps(self._rings[timing], clock)


@dataclass(frozen=True)
class FrameChannel:
    """Steering, multipath, path gain and Doppler, in the order that the signal meets them."""

    clock: FrameClock
    steering: np.ndarray
    impair: Impairment | None
    taps: Taps | SinusoidTaps
    gain: np.ndarray
    doppler: Doppler

    def propagate(self, samples: np.ndarray) -> np.ndarray:
        """[element, sample] → complex64 [user, sample]"""
        return self.arrive(self.steering.astype(np.complex64) @ np.asarray(samples, np.complex64))

    def arrive(self, samples: np.ndarray) -> np.ndarray:
        """The same, for samples already summed over the array. They may be overwritten."""
        if self.impair:
            samples = self.impair(samples, self.clock)
        return self.doppler.apply(apply_taps(samples, self.taps, self.clock), self.clock, self.gain)

    @property
    def is_flat(self) -> bool:
        """Whether it is without echoes."""
        return not np.count_nonzero(self.taps.delay_s)

    @property
    def is_held(self) -> bool:
        """Whether its fading stands still within each snapshot."""
        return gain_shape(self.taps)[2] == self.clock.snapshots
