"""Read an array's element positions, and an element's pattern."""

from pathlib import Path

import numpy as np

from channels.arrays.elements import TabulatedCut, TabulatedGrid
from channels.arrays.layouts import ListedLayout
from channels.errors import InputError
from channels.files.columns import Column
from channels.files.delimited import read_table
from channels.files.table import Table
from channels.files.units import ANGLE_DEG, Units

_SAME_PLACE_WAVELENGTHS = 1e-3
_FLAT_WAVELENGTHS = 0.01
_ASYMMETRY_DB = 0.5
_GAIN_DBI: Units = {"dBi": 1, "dB": 1, "dBic": 1}
_PATTERN_COLUMNS = {
    "theta_deg": Column(
        ("theta", "θ", "angle", "off axis", "off axis angle", "off boresight", "scan angle"),
        ANGLE_DEG,
        "deg",
    ),
    "phi_deg": Column(("phi", "φ", "ϕ"), ANGLE_DEG, "deg"),
    "azimuth_deg": Column(("azimuth", "az"), ANGLE_DEG, "deg"),
    "elevation_deg": Column(("elevation", "el", "elev"), ANGLE_DEG, "deg"),
    "gain_dbi": Column(
        (
            *("gain", "realized gain", "realised gain", "gain total", "total gain", "directivity"),
            *("db gain total", "db realized gain total", "co-pol", "co-polar", "pattern", "g"),
        ),
        _GAIN_DBI,
        implied_units={"dbi": "dBi", "db gain total": "dB", "db realized gain total": "dB"},
    ),
}


def read_positions(path: str | Path, wavelength_m: float) -> ListedLayout:
    """The elements of a CSV file with the columns x and y, in lengths or in wavelengths."""
    metres = {"m": 1, "cm": 1e-2, "mm": 1e-3, "inch": 0.0254}
    units: Units = {unit: size / wavelength_m for unit, size in metres.items()}
    units = dict.fromkeys(("wavelengths", "wavelength", "lambda", "λ"), 1) | dict(units)
    columns = {
        f"{axis}_m": Column((axis, f"{axis} position", f"position {axis}", f"pos {axis}"), units)
        for axis in "xyz"
    }
    columns["element"] = Column(("element", "id", "index", "number", "no", "n", "name"))
    table = read_table(path, "array.file", columns)
    x, y, z = (
        table.numbers(f"{axis}_m", -1e5, 1e5, optional=axis != "x" and f"{axis}_m" not in table)
        for axis in "xyz"
    )
    if np.ptp(z) > _FLAT_WAVELENGTHS:
        raise InputError(
            f"{table.source} has elements {np.ptp(z):.3g} wavelengths apart in z, but the array is "
            "planar and faces z. Give its two coordinates as x and y."
        )
    positions = np.column_stack([x, y])
    _refuse_twins(table, positions)
    table.name_unused()
    return ListedLayout(positions)


def _refuse_twins(table: Table, positions: np.ndarray) -> None:
    from scipy.spatial import KDTree

    if twins := KDTree(positions).query_pairs(_SAME_PLACE_WAVELENGTHS):
        first, second = min(twins)
        raise InputError(
            f"{table.where(second)}: this element is in the same place as that of line "
            f"{table.lines[first]}. Delete one, or check the columns x and y and their unit."
        )


def read_pattern(path: str | Path) -> TabulatedCut | TabulatedGrid:
    """Gain against the angle from boresight, against θ and φ, or against azimuth and elevation."""
    table = read_table(path, "array.pattern_file", _PATTERN_COLUMNS)
    gain_dbi = table.numbers("gain_dbi", -400, 100)
    given = [name for name in _PATTERN_COLUMNS if name.endswith("_deg") and name in table]
    angles = {name: table.numbers(name, -360, 360) for name in given}
    varying = [name for name in given if np.ptp(angles[name])]
    table.name_unused()
    if varying == ["theta_deg", "phi_deg"]:
        return _polar_grid(table, angles["theta_deg"], angles["phi_deg"], gain_dbi)
    if varying == ["azimuth_deg", "elevation_deg"]:
        azimuth_deg = (angles["azimuth_deg"] + 180) % 360 - 180
        return TabulatedGrid(*_grid(table, azimuth_deg, angles["elevation_deg"], gain_dbi), False)
    through_boresight = not any(
        angles[name][0] for name in given if name not in (*varying, "phi_deg")
    )
    if len(varying) == 1 and varying != ["phi_deg"] and through_boresight:
        return _cut(table, angles[varying[0]], gain_dbi)
    raise InputError(
        f"{table.source} must give gain_dbi against theta_deg, the angle from boresight; against "
        "theta_deg and phi_deg; or against azimuth_deg and elevation_deg, both 0 at boresight."
    )


def _cut(table: Table, angle_deg: np.ndarray, gain_dbi: np.ndarray) -> TabulatedCut:
    """A cut through the boresight. If it has both sides, their mean power is taken."""
    angle_deg = np.where(abs(angle_deg) > 180, (angle_deg + 180) % 360 - 180, angle_deg)
    (angle_deg, _), gains = _grid(table, angle_deg, np.zeros(len(table)), gain_dbi)
    theta_deg = np.unique(abs(angle_deg))
    if angle_deg[0] < 0 < angle_deg[-1]:
        theta_deg = np.union1d(theta_deg, [0])
    sides = np.array(
        [np.interp(s * theta_deg, angle_deg, gains[:, 0], np.nan, np.nan) for s in (1, -1)]
    )
    strong = (theta_deg <= 90) & (np.nanmax(sides, axis=0) > np.nanmax(sides) - 10)
    if (apart_db := np.nan_to_num(abs(sides[0] - sides[1]))[strong].max(initial=0)) > _ASYMMETRY_DB:
        table.warn(
            f"has two sides that differ by up to {apart_db:.1f} dB. Their mean is used all round "
            "the boresight. For a pattern that is not round, give a grid with phi_deg."
        )
    return TabulatedCut(theta_deg, 10 * np.log10(np.nanmean(10 ** (sides / 10), axis=0)))


def _polar_grid(
    table: Table, theta_deg: np.ndarray, phi_deg: np.ndarray, gain_dbi: np.ndarray
) -> TabulatedGrid:
    """A negative θ lies on the far side of the boresight, as in a set of cuts."""
    theta_deg = np.where(theta_deg > 180, theta_deg - 360, theta_deg)
    phi_deg = (phi_deg + 180 * (theta_deg < 0)) % 360
    (thetas, phis), gains = _grid(table, abs(theta_deg), phi_deg, gain_dbi, pole=True)
    gaps = np.diff(phis, append=phis[0] + 360)
    if gaps.max() > max(1.5 * np.median(gaps), 0) and gaps.max() > 90:  # a sector, not the circle
        first = (gaps.argmax() + 1) % len(phis)
        phis, gains = np.append(phis[first:], phis[:first] + 360), np.roll(gains, -first, axis=1)
    else:
        phis, gains = np.append(phis, phis[0] + 360), np.column_stack([gains, gains[:, 0]])
    return TabulatedGrid((thetas, phis), gains, polar=True)


def _grid(
    table: Table, first: np.ndarray, second: np.ndarray, gain_dbi: np.ndarray, pole: bool = False
) -> tuple[tuple[np.ndarray, np.ndarray], np.ndarray]:
    """The rising axes, and the gains [first, second]. At a `pole`, one value serves all round."""
    (rows, row), (columns, column) = (
        np.unique(a.round(6), return_inverse=True) for a in (first, second)
    )
    gains = np.full((len(rows), len(columns)), np.nan)
    gains[row, column] = gain_dbi
    if len(clashes := np.flatnonzero(abs(gains[row, column] - gain_dbi) > _ASYMMETRY_DB)):
        raise InputError(
            f"{table.where(clashes[0])}: this direction comes again with another gain. Keep one "
            "frequency and one polarisation."
        )
    if pole and rows[0] == 0:
        gains[0] = np.nanmean(gains[0])
    if len(missing := np.argwhere(np.isnan(gains))):
        raise InputError(
            f"{table.source} is not a full grid: it has no gain at the angles "
            f"{rows[missing[0, 0]]:g}° and {columns[missing[0, 1]]:g}°. Give every pair."
        )
    return (rows, columns), gains
