"""Amplifier curves: complex gain against input power.

Each has a small-signal gain of 1, and takes input power in units of the saturating input power.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np


class Curve(Protocol):
    @property
    def peak_power(self) -> float:
        """The saturated output power."""

    def gain(self, power: np.ndarray) -> np.ndarray:
        """Complex output over input."""


@dataclass(frozen=True)
class Rapp:
    """A solid-state amplifier. It saturates where its linear and flat asymptotes meet."""

    smoothness: float = 2.0
    peak_power = 1.0

    def gain(self, power: np.ndarray) -> np.ndarray:
        # Factored so that a sharp knee cannot overflow.
        low, high = np.minimum(power, 1), np.maximum(power, 1)
        knee = (1 + (low / high) ** self.smoothness) ** (-0.5 / self.smoothness)
        return knee / np.sqrt(high) + 0j


@dataclass(frozen=True)
class Saleh:
    """A travelling-wave tube. Its output peaks at r² = 1 / `am_beta`, then falls."""

    am_beta: float = 1.1517
    pm_alpha: float = 4.0033
    pm_beta: float = 9.104
    peak_power = 0.25

    def gain(self, power: np.ndarray) -> np.ndarray:
        r2 = power / self.am_beta
        return np.exp(1j * self.pm_alpha * r2 / (1 + self.pm_beta * r2)) / (1 + power)


@dataclass(frozen=True)
class Measured:
    """A measured curve, in rows of rising input, joined by straight lines in dB and degrees.

    It is linear below the first row and holds its output above the last. It saturates at the
    first row that has the highest output.
    """

    input_db: tuple[float, ...]
    output_db: tuple[float, ...]
    phase_deg: tuple[float, ...]

    @property
    def peak_power(self) -> float:
        return float(abs(self.gain(np.array(1.0))) ** 2)

    def gain(self, power: np.ndarray) -> np.ndarray:
        level_db = 10 * np.log10(np.maximum(power, 1e-300))
        level_db = np.maximum(level_db + self.input_db[np.argmax(self.output_db)], self.input_db[0])
        gain_db = np.interp(level_db, self.input_db, self.output_db) - level_db
        gain_db -= self.output_db[0] - self.input_db[0]
        phase = np.interp(level_db, self.input_db, np.unwrap(np.radians(self.phase_deg)))
        return 10 ** (gain_db / 20) * np.exp(1j * (phase - np.radians(self.phase_deg[0])))


def bussgang(curve: Curve, backoff_db: float) -> tuple[complex, float]:
    """Predicted linear gain, and distortion power over input power, for a Gaussian input."""
    power = np.geomspace(1e-6, 50, 4000)
    weight = power**2 * np.exp(-power)  # power × its exponential density, on a log grid
    weight /= weight.sum()
    gain = curve.gain(power * 10 ** (-backoff_db / 10))
    linear = weight @ gain
    return complex(linear), float(weight @ abs(gain - linear) ** 2)
