"""The NTN-TDL power-delay profiles.

The figures are those of 3GPP TR 38.811 Tables 6.9.2-1 to 6.9.2-4, as transcribed by OpenNTN.
"""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Profile:
    """Rayleigh taps, and perhaps a line of sight at the delay of the first."""

    delay: tuple[float, ...]
    """In units of the RMS delay spread."""
    power_db: tuple[float, ...]
    direct_db: float = -np.inf

    @property
    def k_factor(self) -> float:
        """The direct power over that of all Rayleigh taps."""
        return 10 ** (self.direct_db / 10) / sum(10 ** (db / 10) for db in self.power_db)

    def k_factors(self, drawn: np.ndarray, rescale: bool) -> np.ndarray:
        """[user]: its own; or those `drawn`, if it is to be rescaled and has a line of sight."""
        return drawn if rescale and self.k_factor > 0 else np.full(len(drawn), self.k_factor)

    def scaled(self, k_factor: np.ndarray, spread_s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Rayleigh powers and delays [user, tap] with these K factors and RMS delay spreads.

        The line of sight, K / (K + 1), brings the total power to 1.
        """
        shape = 10 ** (np.array(self.power_db) / 10)
        power = shape / shape.sum() / (1 + k_factor[:, None])
        delay = np.array(self.delay)
        spread = np.sqrt(power @ delay**2 - (power @ delay) ** 2)
        return power, delay * (spread_s / spread)[:, None]


PROFILES = {
    "ntn-tdl-a": Profile((0, 1.0811, 2.8416), (0, -4.675, -6.482)),
    "ntn-tdl-b": Profile((0, 0.7249, 0.7410, 5.7392), (0, -1.973, -4.332, -11.914)),
    "ntn-tdl-c": Profile((0, 14.8124), (-10.618, -23.373), direct_db=-0.394),
    "ntn-tdl-d": Profile((0, 0.5596, 7.3340), (-11.991, -9.887, -16.771), direct_db=-0.284),
}
