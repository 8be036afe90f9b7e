"""Where an array's elements lie. Positions are in wavelengths from the centre of the array."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from channels import sionna_adapter

_ROW_PITCH = {"square": 1.0, "triangular": math.sqrt(3) / 2}
_GRATING_LOBE_POWER = 0.5
"""In a listed layout, a side lobe counts as a grating lobe from this share of the main lobe."""


class Layout(ABC):
    @property
    @abstractmethod
    def positions(self) -> np.ndarray:
        """[element, (x, y)]"""

    @property
    @abstractmethod
    def aperture_wavelengths(self) -> tuple[float, float]:
        """Along x and y, with half a spacing beyond the outer elements. 0 if there is one row."""

    @abstractmethod
    def grating_offsets(self) -> np.ndarray:
        """[lobe, 2]: the shifts in direction cosines, up to 2 long, at which a beam repeats."""

    def steering(self, spatial_frequency: np.ndarray) -> np.ndarray:
        """[user, element]. Elements that share a coordinate share its exponential."""
        (x, column), (y, row) = self._coordinates
        phase = 4j * np.pi * spatial_frequency
        return np.exp(phase[:, 1:] * y)[:, row] * np.exp(phase[:, :1] * x)[:, column]

    @cached_property
    def _coordinates(self) -> list[tuple[np.ndarray, np.ndarray]]:
        return [tuple(np.unique(along, return_inverse=True)) for along in self.positions.T]  # type: ignore[misc]


@dataclass(frozen=True)
class Lattice(Layout):
    """Rows of elements, `spacing` wavelengths apart. Elements are numbered along x, row by row.

    A triangular lattice has its rows √3/2 spacings apart, and every second one shifted by half
    a spacing. A circle keeps the elements within `nx` / 2 spacings of the centre.
    """

    nx: int
    ny: int
    spacing: float = 0.5
    shape: str = "rectangle"
    lattice: str = "square"

    @property
    def is_rectangular_grid(self) -> bool:
        return self.shape == "rectangle" and self.lattice == "square"

    @cached_property
    def positions(self) -> np.ndarray:
        columns, rows, pitch = self.nx, self.ny, _ROW_PITCH[self.lattice]
        if self.shape == "circle":
            spare = 2 * math.ceil(self.nx * (1 / pitch - 1) / 2)
            columns, rows = self.nx + spare, self.nx + spare
        row, column = np.divmod(np.arange(columns * rows), columns)
        x, y = column - (columns - 1) / 2, (row - (rows - 1) / 2) * pitch
        if self.lattice == "triangular" and rows > 1:
            # An odd number of rows keeps the middle one in place.
            x += (row - rows // 2) % 2 / 2 - (0 if rows % 2 else 0.25)
        kept = np.hypot(x, y) <= (self.nx / 2 + 1e-9 if self.shape == "circle" else math.inf)
        return self.spacing * np.column_stack([x[kept], y[kept]])

    @property
    def aperture_wavelengths(self) -> tuple[float, float]:
        width = self.nx * self.spacing * (self.nx > 1)
        if self.shape == "circle":
            return width, width
        return width, self.ny * self.spacing * _ROW_PITCH[self.lattice] * (self.ny > 1)

    def grating_offsets(self) -> np.ndarray:
        """The points of the reciprocal lattice. A single row repeats its beam along itself."""
        basis = np.array([[1, 0], [0.5 * (self.lattice != "square"), _ROW_PITCH[self.lattice]]])
        reach = math.ceil(2 * self.spacing)
        along_x, along_y = (
            range(-reach, reach + 1) if n else [0] for n in self.aperture_wavelengths
        )
        if not all(self.aperture_wavelengths):
            basis[1, 0] = 0
        orders = np.array([(i, j) for i in along_x for j in along_y])
        offsets = orders @ np.linalg.inv(self.spacing * basis).T
        return offsets[orders.any(axis=1) & (np.hypot(*offsets.T) < 2 - 1e-9)]

    def steering(self, spatial_frequency: np.ndarray) -> np.ndarray:
        if not self.is_rectangular_grid:
            return super().steering(spatial_frequency)
        half_wave = sionna_adapter.element_positions(self.nx, self.ny)
        phase = 8j * np.pi * self.spacing * spatial_frequency
        along_x = np.exp(phase[:, :1] * half_wave[0, :, 0])
        along_y = np.exp(phase[:, 1:] * half_wave[:, 0, 1])
        return (along_y[:, :, None] * along_x[:, None, :]).reshape(len(phase), self.nx * self.ny)


@dataclass(frozen=True, eq=False)
class ListedLayout(Layout):
    """Elements at any places in a plane."""

    listed: np.ndarray
    """[element, (x, y)], from any origin."""

    @cached_property
    def positions(self) -> np.ndarray:
        return self.listed - self.listed.mean(axis=0)

    @cached_property
    def aperture_wavelengths(self) -> tuple[float, float]:
        """That of the evenly filled aperture whose elements spread as widely."""
        x, y = np.sqrt(12) * self.positions.std(axis=0)
        if min(x, y) < 1e-9:  # a line of n elements d apart spreads over d √(n² − 1)
            scale = len(self.listed) / math.sqrt(max(len(self.listed) ** 2 - 1, 1))
            return float(x * scale * (x > 1e-9)), float(y * scale * (y > 1e-9))
        spacing_squared = x * y / len(self.listed)
        return math.sqrt(x * x + spacing_squared), math.sqrt(y * y + spacing_squared)

    def grating_offsets(self) -> np.ndarray:
        """The array factor's other high peaks, found on a grid."""
        from scipy.ndimage import maximum_filter

        u, v = (
            np.linspace(-2, 2, 2 * min(math.ceil(8 * size), 600) + 1) if size else np.zeros(1)
            for size in self.aperture_wavelengths
        )
        x, y = 2j * np.pi * self.positions.T
        power = np.abs(np.exp(np.outer(u, x)) @ np.exp(np.outer(y, v)) / len(x)) ** 2
        i, j = np.nonzero((power == maximum_filter(power, 3)) & (power > _GRATING_LOBE_POWER))
        length = np.hypot(u[i], v[j])
        return np.column_stack([u[i], v[j]])[(length > 1e-9) & (length < 2 - 1e-9)]
