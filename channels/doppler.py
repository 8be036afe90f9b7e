"""Doppler as a phase that advances with every sample."""

from dataclasses import dataclass

import numpy as np

from channels.clock import FrameClock


@dataclass(frozen=True)
class Doppler:
    """Each user's Doppler shift ν, which changes at a steady rate ν′. Both arrays are [user].

    A sample at the time t is multiplied by exp(j2π(νt + ν′t² / 2)). Two shifts can be added, and
    the negative of one undoes it.

    >>> import numpy as np
    >>> import channels
    >>> doppler = channels.Doppler(frequency_hz=np.array([250.0]), rate_hz_s=np.zeros(1))
    >>> shifted = doppler.apply(np.ones((1, 4)), channels.FrameClock(1000, symbols=4))
    >>> np.allclose(shifted, [1, 1j, -1, -1j], atol=1e-5)
    True
    """

    frequency_hz: np.ndarray
    rate_hz_s: np.ndarray

    def __add__(self, other: "Doppler") -> "Doppler":
        return Doppler(self.frequency_hz + other.frequency_hz, self.rate_hz_s + other.rate_hz_s)

    def __neg__(self) -> "Doppler":
        return Doppler(-self.frequency_hz, -self.rate_hz_s)

    def __bool__(self) -> bool:
        return bool(np.count_nonzero(self.frequency_hz) or np.count_nonzero(self.rate_hz_s))

    def take(self, users: np.ndarray) -> "Doppler":
        return Doppler(self.frequency_hz[users], self.rate_hz_s[users])

    def phase_cycles(self, time_s: np.ndarray) -> np.ndarray:
        """[user, time]: the integral of the frequency."""
        return (self.frequency_hz[:, None] + 0.5 * self.rate_hz_s[:, None] * time_s) * time_s

    def per_sample(self, clock: FrameClock) -> tuple[np.ndarray, np.ndarray]:
        """The frequency in cycles per sample, and its change per sample."""
        return self.frequency_hz / clock.sample_rate_hz, self.rate_hz_s / clock.sample_rate_hz**2

    def apply(
        self, samples: np.ndarray, clock: FrameClock, amplitude: np.ndarray | None = None
    ) -> np.ndarray:
        """A frame's `samples` [user, sample], rotated and scaled by `amplitude` [user].

        Use the result: it is the input itself only if that is contiguous complex64.
        """
        from channels.kernels.rotation import rotate

        return rotate(samples, *self.per_sample(clock), clock.first_sample, amplitude)
