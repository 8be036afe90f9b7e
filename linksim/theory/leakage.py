"""Channel energy outside the reported direction, and the interference that it causes."""

import numpy as np
from numpy.typing import ArrayLike

from linksim.theory._checks import at_least, counts
from linksim.theory.two_users import correlation


def geometric_leakage(errors: ArrayLike, nx: int, ny: int, repetitions: int) -> np.ndarray:
    """ζ_geo for report errors [..., 3]: (Δu_x, Δu_y, Δω) in cycles per element or snapshot."""
    return 1 - correlation(errors, (nx, ny, repetitions)) ** 2


def mean_geometric_leakage(
    angle_error: float,
    doppler_error: float,
    nx: int,
    ny: int,
    repetitions: int,
    exact: bool = False,
) -> float:
    """E[ζ_geo] for RMS errors in bins, as the keys csi.angle_error and csi.doppler_error give them.

    This is the paper's second-order form, for small errors; `exact` holds for Gaussian errors of
    any size.
    """
    at_least(0, angle_error=angle_error, doppler_error=doppler_error)
    counts(nx=nx, ny=ny, repetitions=repetitions)
    axes = [(n, error / n) for n, error in ((nx, angle_error), (ny, angle_error))]
    axes.append((repetitions, doppler_error / repetitions))
    if not exact:
        return np.pi**2 / 3 * sum((n**2 - 1) * sigma**2 for n, sigma in axes)
    kept = 1.0
    for n, sigma in axes:
        lags = np.arange(1 - n, n)
        kept *= np.sum((n - abs(lags)) * np.exp(-2 * (np.pi * lags * sigma) ** 2)) / n**2
    return float(1 - kept)


def multipath_leakage(repetitions: int, spatial_correlation: ArrayLike = 1.0) -> np.ndarray:
    """ζ_mp = 1 - |âᴴa|² / L, for a diffuse part that is drawn anew in each snapshot."""
    counts(repetitions=repetitions)
    at_least(0, spatial_correlation=spatial_correlation)
    return 1 - np.square(spatial_correlation) / repetitions


def total_leakage(geometric: ArrayLike, multipath: ArrayLike, k_factor_db: ArrayLike) -> np.ndarray:
    """ζ_tot = (κ ζ_geo + ζ_mp) / (1 + κ). An infinite K factor is line of sight."""
    at_least(0, geometric=geometric, multipath=multipath)
    diffuse = 1 / (1 + 10 ** (np.asarray(k_factor_db, float) / 10))
    return (1 - diffuse) * np.asarray(geometric) + diffuse * np.asarray(multipath)


def leakage_metric(leakage: ArrayLike, smallest_eigenvalue: ArrayLike) -> np.ndarray:
    """Γ = ζ_tot / λ₁: about the most that leakage adds to 1 / SINR.

    λ₁ is that of the reported unit-norm signatures, without path gains. Γ is infinite where
    λ₁ = 0, unless nothing leaks.
    """
    at_least(0, leakage=leakage, smallest_eigenvalue=smallest_eigenvalue)
    leak = np.asarray(leakage, float)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(leak > 0, leak / np.asarray(smallest_eigenvalue), 0.0)[()]
