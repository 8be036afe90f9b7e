"""Amplifier curves: complex gain against input power.

Each has a small-signal gain of 1, and takes input power in units of the saturating input power.
"""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from channels.errors import InputWarning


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


class Formula:
    """Any function of power [sample] as a curve. Its saturated output is the most that it gives."""

    def __init__(self, gain: Callable[[np.ndarray], np.ndarray], label: str = "The curve") -> None:
        self._gain = gain
        power = 2.0 ** (np.arange(-26 * 64, 32 * 64 + 1) / 64)  # the span of the amplifier's table
        with np.errstate(over="ignore"):
            output = power * abs(gain(power)) ** 2
        self.peak_power = float(output.max())
        if not 0.9 < (small := float(np.sqrt(output[0] / power[0]))) < 1.1:
            _warn(
                f"{label} gives small signals a gain of {small:.3g}, and link.tx_power_dbm takes "
                "it to be 1. Return output amplitude over input amplitude, scaled to start at 1."
            )
        if not output[-1] < 1.01 * output[:-64].max():
            self.peak_power = float(output[power == 1][0]) or 1.0
            _warn(
                f"{label} never saturates, so its output at a power of 1 is taken as saturated. "
                "Hotter samples follow the curve: hold its output where the model ends."
            )

    def gain(self, power: np.ndarray) -> np.ndarray:
        return self._gain(power)


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)


def bussgang(curve: Curve, backoff_db: float) -> tuple[complex, float]:
    """Predicted linear gain, and distortion power over input power, for a Gaussian input."""
    power = np.geomspace(1e-6, 50, 4000)
    weight = power**2 * np.exp(-power)  # power × its exponential density, on a log grid
    weight /= weight.sum()
    gain = curve.gain(power * 10 ** (-backoff_db / 10))
    linear = weight @ gain
    return complex(linear), float(weight @ abs(gain - linear) ** 2)
