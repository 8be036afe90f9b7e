"""What sets one element apart from the next: its power limit, its errors and its failure."""

from dataclasses import dataclass

import numpy as np

from channels.streams import Streams

_NEPERS_PER_DB = np.log(10) / 20


@dataclass(frozen=True)
class PowerLimit:
    """A cap on each element's mean power in each snapshot. It never raises a power."""

    power: float
    """As a share of the array's nominal power."""
    common: bool = True
    """One scale for all elements and snapshots, which keeps every null."""

    def __call__(self, precoder: np.ndarray) -> np.ndarray:
        """[snapshot, element, user] to the same."""
        asked = np.sum(abs(precoder) ** 2, axis=-1, keepdims=True)
        excess = np.maximum((asked.max() if self.common else asked) / self.power, 1)
        return precoder / np.sqrt(excess)


@dataclass(frozen=True)
class Calibration:
    """Independent errors after each amplifier, fixed for a drop: Gaussian in dB and in degrees."""

    elements: int
    gain_error_db: float = 0.0
    phase_error_deg: float = 0.0
    failed: int = 0

    def gains(self, rng: Streams) -> np.ndarray:
        """Complex [element]. Those that work have a mean power of 1."""
        # Sweeping a size scales the same draws, and more failures add to the same ones.
        random = rng.generator("calibration")
        gain, phase = random.standard_normal((2, self.elements))
        nepers = self.gain_error_db * _NEPERS_PER_DB
        gains = np.exp(nepers * gain - nepers**2 + 1j * np.radians(self.phase_error_deg) * phase)
        gains[random.permutation(self.elements)[: self.failed]] = 0
        return gains

    @property
    def scattered_ratio(self) -> float:
        """Predicted variance of a gain over its squared mean: the power that leaves the beams."""
        spread = (self.gain_error_db * _NEPERS_PER_DB) ** 2 + np.radians(self.phase_error_deg) ** 2
        return float(np.exp(spread) / (1 - self.failed / self.elements) - 1)
