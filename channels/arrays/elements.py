"""Element patterns: the gain of one element, against an isotropic one, by direction.

A direction is a spatial frequency [direction, 2]: half the direction cosines along x and y.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from channels import sionna_adapter


class ElementPattern(ABC):
    may_have_gaps: ClassVar[bool] = False

    @abstractmethod
    def gain_dbi(self, spatial_frequency: np.ndarray) -> np.ndarray:
        """[direction]. It is NaN where the pattern is not known."""

    def amplitude(self, spatial_frequency: np.ndarray) -> np.ndarray:
        """[direction]: the field that the samples meet."""
        return 10 ** (self.gain_dbi(spatial_frequency) / 20)


@dataclass(frozen=True)
class Isotropic(ElementPattern):
    def gain_dbi(self, spatial_frequency: np.ndarray) -> np.ndarray:
        return np.zeros(len(spatial_frequency))

    def amplitude(self, spatial_frequency: np.ndarray) -> np.ndarray:
        return np.ones(len(spatial_frequency))


@dataclass(frozen=True)
class Tr38901(ElementPattern):
    """The element of 3GPP TR 38.901, Table 7.3-1: 8 dBi, and 65° wide."""

    def gain_dbi(self, spatial_frequency: np.ndarray) -> np.ndarray:
        """In closed form, for budgets that cannot wait for TensorFlow."""
        zenith_deg, azimuth_deg = np.degrees(self._zenith_azimuth_rad(spatial_frequency))
        return 8 - np.minimum(12 * ((zenith_deg - 90) ** 2 + azimuth_deg**2) / 65**2, 30)

    def amplitude(self, spatial_frequency: np.ndarray) -> np.ndarray:
        return sionna_adapter.element_field()(*self._zenith_azimuth_rad(spatial_frequency))

    @staticmethod
    def _zenith_azimuth_rad(spatial_frequency: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Sionna's angles: its panel faces +x, with our x and y as its y and z."""
        x, y, ahead = _direction_cosines(spatial_frequency)
        return np.arccos(np.clip(y, -1, 1)), np.arctan2(x, ahead)


@dataclass(frozen=True)
class Cosine(ElementPattern):
    """The power gain 2 (n + 1) cosⁿ θ in front of the array, whose mean over the sphere is 1."""

    exponent: float = 1.0

    def gain_dbi(self, spatial_frequency: np.ndarray) -> np.ndarray:
        cosine = np.maximum(_direction_cosines(spatial_frequency)[2], 1e-15)
        gain_dbi = 10 * (np.log10(2 * self.exponent + 2) + self.exponent * np.log10(cosine))
        return np.maximum(gain_dbi, -300)


@dataclass(frozen=True, eq=False)
class TabulatedCut(ElementPattern):
    """The same gain all round the boresight, interpolated in dB."""

    theta_deg: np.ndarray
    """Rising, from the boresight."""
    table_dbi: np.ndarray
    may_have_gaps = True

    def gain_dbi(self, spatial_frequency: np.ndarray) -> np.ndarray:
        theta_deg = theta_phi_deg(spatial_frequency)[:, 0].round(9)
        return np.interp(theta_deg, self.theta_deg, self.table_dbi, np.nan, np.nan)


@dataclass(frozen=True, eq=False)
class TabulatedGrid(ElementPattern):
    """Gains over two angles, interpolated in dB."""

    axes_deg: tuple[np.ndarray, np.ndarray]
    """Rising: θ and φ or, if not `polar`, azimuth (towards x) and elevation (towards y)."""
    table_dbi: np.ndarray
    polar: bool
    may_have_gaps = True

    def gain_dbi(self, spatial_frequency: np.ndarray) -> np.ndarray:
        from scipy.interpolate import interpn

        if self.polar:
            angles_deg, first_deg = theta_phi_deg(spatial_frequency), self.axes_deg[1][0]
            around_deg = (angles_deg[:, 1].round(9) - first_deg) % 360 * (angles_deg[:, 0] > 0)
            angles_deg[:, 1] = first_deg + around_deg
        else:
            x, y, ahead = _direction_cosines(spatial_frequency)
            angles_deg = np.degrees([np.arctan2(x, ahead), np.arcsin(np.clip(y, -1, 1))]).T
        return interpn(self.axes_deg, self.table_dbi, angles_deg.round(9), bounds_error=False)


def theta_phi_deg(spatial_frequency: np.ndarray) -> np.ndarray:
    """[direction, (θ from the boresight, φ from x towards y)]"""
    x, y, ahead = _direction_cosines(spatial_frequency)
    return np.degrees([np.arctan2(np.hypot(x, y), ahead), np.arctan2(y, x)]).T


def _direction_cosines(spatial_frequency: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Along x, y and the boresight."""
    x, y = 2 * spatial_frequency.T
    return x, y, np.sqrt(np.maximum(1 - x**2 - y**2, 0))
