"""A tapped delay line behind one steering vector: every tap leaves the array in one direction."""

from dataclasses import dataclass, field

import numpy as np

from channels.base import EffectiveChannel, FrameChannel
from channels.caching import cached_property
from channels.clock import FrameClock
from channels.doppler import Doppler
from channels.fading import apply_taps, require_fit, snapshot_gains
from channels.fading.apply import frequency_response, gain_shape
from channels.fading.scattering import FadingModel, Scattering, Taps
from channels.fading.sinusoids import SinusoidModel, Sinusoids, SinusoidTaps
from channels.streams import Streams


@dataclass(frozen=True)
class FadingProcess:
    """The fading of some terminals for one drop."""

    model: FadingModel
    scattering: Scattering
    rng: Streams
    _sinusoids: dict[FrameClock, Sinusoids] = field(
        default_factory=dict, init=False, repr=False, compare=False
    )

    def take(self, users: np.ndarray) -> "FadingProcess":
        return FadingProcess(self.model, self.scattering.take(users), self.rng)

    def taps(self, clock: FrameClock) -> Taps | SinusoidTaps:
        """The taps in one frame."""
        taps: Taps | SinusoidTaps
        if not isinstance(self.model, SinusoidModel):
            taps = self.model(self.scattering, clock, self.rng)
        else:
            timing = clock.at_frame(0)
            if timing not in self._sinusoids:
                self._sinusoids[timing] = self.model.draw(self.scattering, timing, self.rng)
            taps = SinusoidTaps(self._sinusoids[timing], clock)
        require_fit(taps, len(self.scattering), clock)
        return taps


@dataclass(frozen=True)
class TappedDelayLine(FrameChannel):
    """Multipath, path gain and Doppler, in the order that the signal meets them."""

    clock: FrameClock
    taps: Taps | SinusoidTaps
    gain: np.ndarray
    """[user]: the amplitude of the line of sight."""
    doppler: Doppler

    def propagate(self, samples: np.ndarray) -> np.ndarray:
        return self.doppler.apply(apply_taps(samples, self.taps, self.clock), self.clock, self.gain)

    def effective(self, beams: np.ndarray) -> EffectiveChannel:
        return EffectiveChannel(snapshot_gains(self.taps, self.clock) * self.gain[:, None], beams)

    def frequency_response(
        self, beams: np.ndarray, offsets_hz: np.ndarray
    ) -> list[EffectiveChannel]:
        response = frequency_response(self.taps, self.clock, offsets_hz).swapaxes(0, 1)
        return [EffectiveChannel(response * self.gain[:, None], beams)]

    @cached_property
    def is_flat(self) -> bool:
        return not np.count_nonzero(self.taps.delay_s)

    @cached_property
    def is_block_fading(self) -> bool:
        return gain_shape(self.taps)[2] == self.clock.snapshots

    @cached_property
    def flat_fading(self) -> np.ndarray | None:
        if self.is_flat and self.is_block_fading and np.shape(self.taps.delay_s)[1] == 1:
            return self.taps.gain[:, 0]
        return None
