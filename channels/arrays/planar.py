"""The satellite's planar array: a layout of like elements."""

import math
from dataclasses import KW_ONLY, dataclass
from functools import cached_property

import numpy as np

from channels.arrays.elements import ElementPattern, Isotropic, Tr38901
from channels.arrays.layouts import Lattice, Layout
from channels.errors import InputError

_NAMED_PATTERNS = {"isotropic": Isotropic(), "3gpp": Tr38901()}


@dataclass(frozen=True)
class PlanarArray:
    """`nx` × `ny` elements, half a wavelength apart unless you say otherwise.

    In the rectangle, element m is in row m // nx and column m % nx. `shape="circle"` keeps the
    elements within nx / 2 spacings of the centre, and `lattice="triangular"` shifts every second
    row. The gain at boresight is the number of elements times one element's gain, unless
    `peak_gain_dbi` sets it.

    >>> from channels import PlanarArray
    >>> dish = PlanarArray(34, shape="circle", spacing_wavelengths=0.98)
    >>> dish.elements, round(dish.boresight_gain_dbi, 1), round(dish.beamwidths_deg[0], 2)
    (912, 29.6, 1.77)
    """

    nx: int = 16
    ny: int = 16
    element: str | ElementPattern = "isotropic"
    _: KW_ONLY
    spacing_wavelengths: float = 0.5
    shape: str = "rectangle"
    lattice: str = "square"
    peak_gain_dbi: float | None = None
    listed: Layout | None = None
    """Internal: positions from a file, in place of the lattice."""

    def __post_init__(self) -> None:
        known = isinstance(self.element, ElementPattern) or self.element in _NAMED_PATTERNS
        if min(self.nx, self.ny) < 1 or not known:
            raise InputError(f'{self}: give nx, ny of 1 or more, and "isotropic" or "3gpp".')
        outline = self.shape in ("rectangle", "circle") and self.lattice in ("square", "triangular")
        if not (outline and self.spacing_wavelengths > 0):
            raise InputError(
                f'{self}: give a spacing above 0, the shape "rectangle" or "circle", and the '
                'lattice "square" or "triangular".'
            )

    @cached_property
    def layout(self) -> Layout:
        keys = self.nx, self.ny, self.spacing_wavelengths, self.shape, self.lattice
        return self.listed or Lattice(*keys)

    @cached_property
    def pattern(self) -> ElementPattern:
        return _NAMED_PATTERNS[self.element] if isinstance(self.element, str) else self.element

    @cached_property
    def is_rectangular_grid(self) -> bool:
        return isinstance(self.layout, Lattice) and self.layout.is_rectangular_grid

    @property
    def elements(self) -> int:
        return self.nx * self.ny if self.is_rectangular_grid else len(self.layout.positions)

    @property
    def is_linear(self) -> bool:
        return not all(self.layout.aperture_wavelengths)

    @property
    def bins(self) -> tuple[float, float]:
        """Resolution bins per unit of spatial frequency along x and y: nx and ny, by default."""
        x, y = self.layout.aperture_wavelengths
        return 2 * x or 1, 2 * y or 1

    def steering(self, spatial_frequency: np.ndarray) -> np.ndarray:
        """[user, element]: the phase of each element's path, against the array's centre.

        `spatial_frequency` is [user, 2], half the direction cosines along x and y.
        """
        return self.layout.steering(spatial_frequency)

    def element_amplitude(self, spatial_frequency: np.ndarray) -> np.ndarray:
        """[user]: one element's field towards each user, against an isotropic element."""
        amplitude = self.pattern.amplitude(spatial_frequency)
        return amplitude * 10 ** (self._scale_db / 20) if self._scale_db else amplitude

    def element_gain_db(self, spatial_frequency: np.ndarray) -> np.ndarray:
        """[user]: the same as a gain in dBi. It does not load TensorFlow."""
        return self.pattern.gain_dbi(spatial_frequency) + self._scale_db

    @property
    def boresight_gain_dbi(self) -> float:
        """Of one beam from all the elements, with equal weights."""
        return 10 * math.log10(self.elements) + float(self.element_gain_db(np.zeros((1, 2)))[0])

    @cached_property
    def beamwidths_deg(self) -> tuple[float, float]:
        """That beam's full width at half power, along x and y. NaN where it never falls so far."""
        return self._beamwidth_deg(0), self._beamwidth_deg(1)

    @cached_property
    def grating_offsets(self) -> np.ndarray:
        """[lobe, 2]: the shifts in direction cosines at which any beam repeats."""
        return self.layout.grating_offsets()

    def _beamwidth_deg(self, axis: int) -> float:
        size = self.layout.aperture_wavelengths[axis]
        sine = np.linspace(0, min(1 / size, 1) if size else 1, 257)
        along, count = np.unique(self.layout.positions[:, axis], return_counts=True)
        factor = np.abs(np.exp(2j * np.pi * np.outer(sine, along)) @ count) ** 2
        power = factor * 10 ** (self.pattern.gain_dbi(np.outer(sine / 2, np.eye(2)[axis])) / 10)
        if not (below := np.flatnonzero(power < power[0] / 2)).size:
            return math.nan
        edge = [below[0], below[0] - 1]
        return 2 * math.degrees(math.asin(np.interp(power[0] / 2, power[edge], sine[edge])))

    @cached_property
    def _scale_db(self) -> float:
        if self.peak_gain_dbi is None:
            return 0.0
        own_dbi = 10 * math.log10(self.elements) + self.pattern.gain_dbi(np.zeros((1, 2)))[0]
        return float(self.peak_gain_dbi - own_dbi)
