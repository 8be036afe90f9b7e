"""What a geometry says about the line of sight to each terminal."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

SPEED_OF_LIGHT_MPS = 299_792_458.0


@dataclass(frozen=True)
class Paths:
    """The line of sight from the array to each terminal. Every array is [user] unless noted.

    A positive Doppler means that the range is shrinking; samples rotate by e^{+j2πνt}.
    """

    spatial_frequency: np.ndarray
    """[user, 2]: half the direction cosines along the array's x and y axes."""
    slant_range_m: np.ndarray
    elevation_deg: np.ndarray
    doppler_hz: np.ndarray
    """From the terminal's own motion: the signature that STAB uses."""
    max_doppler_hz: np.ndarray
    """The terminal's speed over the wavelength: the edge of its scatterers' spectrum."""
    satellite_doppler_hz: np.ndarray
    """From the satellite's motion relative to the ground; 0 in the `paper` geometry."""
    satellite_doppler_rate_hz_s: np.ndarray

    def __len__(self) -> int:
        return len(self.slant_range_m)

    def take(self, users: np.ndarray) -> Self:
        """The paths of the users with these indices."""
        return type(self)(*(getattr(self, field.name)[users] for field in fields(self)))
