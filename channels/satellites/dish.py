"""A terminal's dish, as it hears a satellite that it does not point at."""

from dataclasses import dataclass

import numpy as np

_FAR_SIDE_LOBES_DEG, _FAR_SIDE_LOBES_DBI = 48.0, -10.0


@dataclass(frozen=True)
class Dish:
    """A parabolic main lobe (ITU Radio Regulations, Appendix 8), then ITU-R S.465-6's envelope."""

    diameter_wavelengths: float
    peak_gain_dbi: float

    def gain_dbi(self, off_axis_deg: np.ndarray) -> np.ndarray:
        """The larger of the two. Before the envelope begins, its first value holds."""
        size = self.diameter_wavelengths
        start_deg = max(1, 100 / size) if size >= 50 else max(2, 114 * size**-1.09)
        angle_deg = np.maximum(off_axis_deg, start_deg)
        side_lobes = np.where(
            angle_deg < _FAR_SIDE_LOBES_DEG, 32 - 25 * np.log10(angle_deg), _FAR_SIDE_LOBES_DBI
        )
        main_lobe = self.peak_gain_dbi - 2.5e-3 * (size * off_axis_deg) ** 2
        return np.minimum(np.maximum(main_lobe, side_lobes), self.peak_gain_dbi)

    def amplitude(self, off_axis_deg: np.ndarray) -> np.ndarray:
        """Against that on its axis."""
        return 10 ** ((self.gain_dbi(off_axis_deg) - self.peak_gain_dbi) / 20)
