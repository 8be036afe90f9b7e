"""From the [array] keys to the array; what a data sheet would say of it; and its checks."""

import math
import warnings
from collections.abc import Sequence

import numpy as np

from channels.arrays.elements import Cosine, ElementPattern, theta_phi_deg
from channels.arrays.planar import PlanarArray
from channels.errors import InputError, InputWarning
from channels.files.antennas import read_pattern, read_positions
from linksim.scenario import Scenario
from linksim.scenario.idle import changed, warn_unused
from linksim.scenario.signal import ArrayKeys
from linksim.scenario.sky import read_once

_LATTICE_KEYS = ("nx", "ny", "spacing_wavelengths", "aperture_m", "shape", "lattice")
_SPACINGS_WAVELENGTHS = (0.01, 100)


def build_array(keys: ArrayKeys, wavelength_m: float) -> PlanarArray:
    """It reads the keys' files."""
    element, listed = _element(keys), None
    if keys.file is not None:
        warn_unused(keys, "with array.file", *_LATTICE_KEYS)
        listed = read_once(read_positions, keys.file, wavelength_m)
    elif keys.shape == "circle" and keys.ny != keys.nx:
        warn_unused(keys, 'with array.shape = "circle", which is array.nx across', "ny")
    array = PlanarArray(
        keys.nx,
        keys.ny,
        element,
        spacing_wavelengths=_spacing_wavelengths(keys, wavelength_m),
        shape=keys.shape,
        lattice=keys.lattice,
        peak_gain_dbi=keys.peak_gain_dbi,
        listed=listed,
    )
    require_covered(array, np.zeros((1, 2)), "the boresight")
    return array


def _element(keys: ArrayKeys) -> str | ElementPattern:
    when = f'with array.element = "{keys.element}"'
    if keys.element != "cosine":
        warn_unused(keys, when, "cosine_exponent")
    if keys.element != "table":
        warn_unused(keys, f'{when}; choose "table"', "pattern_file")
        return Cosine(keys.cosine_exponent) if keys.element == "cosine" else keys.element
    if keys.pattern_file is None:
        raise InputError('array.element = "table" needs a pattern. Set array.pattern_file.')
    return read_once(read_pattern, keys.pattern_file)


def _spacing_wavelengths(keys: ArrayKeys, wavelength_m: float) -> float:
    if keys.aperture_m is None or keys.file is not None:
        return keys.spacing_wavelengths
    if changed(keys, "spacing_wavelengths"):
        raise InputError(
            "array.spacing_wavelengths and array.aperture_m both set the size. Keep one."
        )
    spacing = keys.aperture_m / keys.nx / wavelength_m
    if not _SPACINGS_WAVELENGTHS[0] <= spacing <= _SPACINGS_WAVELENGTHS[1]:
        raise InputError(
            f"array.aperture_m = {keys.aperture_m:g} puts array.nx = {keys.nx} elements "
            f"{spacing:.3g} wavelengths apart. Give the aperture in metres, or change array.nx."
        )
    return spacing


def tx_power_dbm(point: Scenario, array: PlanarArray) -> float:
    """One cell's power: as given, or such that one boresight beam has the given EIRP."""
    link, eirp_dbw = point.link, point.link.eirp_dbw
    if link.eirp_density_dbw_mhz is not None:
        eirp_dbw = link.eirp_density_dbw_mhz + _bandwidth_db_mhz(point)
    return (
        float(link.tx_power_dbm) if eirp_dbw is None else eirp_dbw + 30 - array.boresight_gain_dbi
    )


def _bandwidth_db_mhz(point: Scenario) -> float:
    return 10 * math.log10(point.clock().symbol_rate_hz / 1e6)


def antenna_facts(
    point: Scenario, array: PlanarArray, altitude_m: float, towards_cell: np.ndarray
) -> dict[str, float]:
    """Of one beam with equal weights: at boresight or, for grating lobes, on the cell centre."""
    eirp_dbw = tx_power_dbm(point, array) - 30 + array.boresight_gain_dbi
    facts = {
        "elements": array.elements,
        "peak_gain_dbi": array.boresight_gain_dbi,
        "eirp_dbw": eirp_dbw,
        "eirp_density_dbw_mhz": eirp_dbw - _bandwidth_db_mhz(point),
    }
    width_deg, along_y_deg = array.beamwidths_deg
    if not math.isnan(width_deg):
        facts["beamwidth_deg"] = width_deg
        facts["beam_diameter_km"] = 2e-3 * altitude_m * math.tan(math.radians(width_deg / 2))
    if not (math.isnan(along_y_deg) or math.isclose(width_deg, along_y_deg, rel_tol=0.02)):
        facts["beamwidth_y_deg"] = along_y_deg
    lobes = towards_cell + array.grating_offsets / 2
    facts["grating_lobes"] = len(lobes := lobes[np.hypot(*lobes.T) < 0.5])
    if len(lobes):
        facts["nearest_grating_lobe_deg"] = theta_phi_deg(lobes)[:, 0].min()
    return {name: float(value) for name, value in facts.items()}


def require_covered(array: PlanarArray, spatial_frequency: np.ndarray, whom: str) -> None:
    """The element's pattern must be known in each of these directions [direction, 2]."""
    if len(unknown := spatial_frequency[np.isnan(array.pattern.gain_dbi(spatial_frequency))]):
        theta_deg, phi_deg = max(theta_phi_deg(unknown).tolist())
        raise InputError(
            f"array.pattern_file does not cover {whom}: it has no gain {theta_deg:.1f}° from "
            f"boresight, at φ = {phi_deg:.0f}°. Extend the table, or turn the array to the cell "
            'with geometry.pointing = "cell".'
        )


def warn_of_grating_lobes(array: PlanarArray, cells: Sequence[np.ndarray]) -> None:
    """`cells` has the spatial frequencies [direction, 2] that bound each cell, ours first."""
    if not len(offsets := array.grating_offsets / 2):
        return
    low, high = (np.array([end(cell, axis=0) for cell in cells]) for end in (np.min, np.max))
    for offset in offsets:
        # [from, to]: whether a beam in one cell repeats in the other
        overlap = (low[:, None] + offset <= high) & (high[:, None] + offset >= low)
        if (hit := overlap.all(axis=2).any(axis=0)).any():
            warnings.warn(
                f"The array's elements are so far apart that a beam has a grating lobe on "
                f"{'our cell' if hit[0] else 'a neighbouring cell'}: directions "
                f"{2 * np.hypot(*offset):.2f} apart in sine look the same to it. Use more elements "
                "(array.nx) for that aperture, or a smaller array.spacing_wavelengths.",
                InputWarning,
                stacklevel=2,
            )
            return
