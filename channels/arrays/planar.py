"""The satellite's planar array."""

from dataclasses import dataclass

import numpy as np

from channels import sionna_adapter
from channels.errors import InputError


@dataclass(frozen=True)
class PlanarArray:
    """`nx` × `ny` elements half a wavelength apart. Element m is in row m // nx, column m % nx."""

    nx: int = 16
    ny: int = 16
    element: str = "isotropic"

    def __post_init__(self) -> None:
        if min(self.nx, self.ny) < 1 or self.element not in ("isotropic", "3gpp"):
            raise InputError(f'{self}: give nx, ny of 1 or more, and "isotropic" or "3gpp".')

    @property
    def elements(self) -> int:
        return self.nx * self.ny

    def steering(self, spatial_frequency: np.ndarray) -> np.ndarray:
        """[user, element]: the phase of each element's path, against the array's centre.

        `spatial_frequency` is [user, 2], half the direction cosines along x and y.
        """
        positions = sionna_adapter.element_positions(self.nx, self.ny)
        phase = 4j * np.pi * spatial_frequency
        along_x = np.exp(phase[:, :1] * positions[0, :, 0])
        along_y = np.exp(phase[:, 1:] * positions[:, 0, 1])
        return (along_y[:, :, None] * along_x[:, None, :]).reshape(len(phase), -1)

    def element_amplitude(self, spatial_frequency: np.ndarray) -> np.ndarray:
        """[user]: one element's field towards each user, against an isotropic element."""
        if self.element == "isotropic":
            return np.ones(len(spatial_frequency))
        return sionna_adapter.element_field()(*_zenith_azimuth_rad(spatial_frequency))

    def element_gain_db(self, spatial_frequency: np.ndarray) -> np.ndarray:
        """[user]: the same pattern in closed form, for budgets that cannot wait for TensorFlow."""
        if self.element == "isotropic":
            return np.zeros(len(spatial_frequency))
        zenith_deg, azimuth_deg = np.degrees(_zenith_azimuth_rad(spatial_frequency))
        return 8 - np.minimum(12 * ((zenith_deg - 90) ** 2 + azimuth_deg**2) / 65**2, 30)


def _zenith_azimuth_rad(spatial_frequency: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Sionna's angles: its panel faces +x, with our x and y as its y and z."""
    x, y = 2 * spatial_frequency.T
    boresight = np.sqrt(np.maximum(1 - x**2 - y**2, 0))
    return np.arccos(np.clip(y, -1, 1)), np.arctan2(x, boresight)
