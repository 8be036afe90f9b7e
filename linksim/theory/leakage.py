"""Channel energy outside the reported direction, and the interference that it causes."""

import numpy as np
from numpy.typing import ArrayLike

from linksim.theory._checks import at_least, counts
from linksim.theory.two_users import correlation


def geometric_leakage(errors: ArrayLike, nx: int, ny: int, repetitions: int) -> np.ndarray:
    """The share ζ_geo of a user's channel energy that lies outside its reported signature.

    It is 1 − |g|², where |g| is the `correlation` of the true and the reported signature (the
    paper, "Imperfect CSI"). `errors` is [..., 3]: (Δu_x, Δu_y, Δω) in cycles per element or
    snapshot. An error of one whole bin loses everything:

    >>> from linksim import theory
    >>> theory.geometric_leakage([[0, 0, 0], [1 / 16, 0, 0]], 16, 16, 3).round(6).tolist()
    [0.0, 1.0]
    """
    return 1 - correlation(errors, (nx, ny, repetitions)) ** 2


def mean_geometric_leakage(
    angle_error: float,
    doppler_error: float,
    nx: int,
    ny: int,
    repetitions: int,
    exact: bool = False,
) -> float:
    """The mean of `geometric_leakage` under Gaussian errors in the reported direction and Doppler.

    The errors are RMS values in bins, as in the keys `csi.angle_error` and `csi.doppler_error`. The
    paper's form for small errors is (π² / 3) Σ (n² − 1) (error / n)², over the lengths n = `nx`,
    `ny` and `repetitions`. With `exact`, the result holds for errors of any size.

    >>> from linksim import theory
    >>> round(theory.mean_geometric_leakage(0.1, 0.1, 16, 16, 3), 3)
    0.095
    >>> round(theory.mean_geometric_leakage(0.1, 0.1, 16, 16, 3, exact=True), 3)
    0.089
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
    """The share ζ_mp of the scattered energy that lies outside a user's reported signature.

    It is 1 − c² / L, for scattering that is drawn anew in each of L snapshots (the paper, "Residual
    Multipath and Unified Robustness"). c is the `spatial_correlation` of the true and the reported
    direction.

    >>> from linksim import theory
    >>> print(theory.multipath_leakage(repetitions=4))
    0.75
    """
    counts(repetitions=repetitions)
    at_least(0, spatial_correlation=spatial_correlation)
    return 1 - np.square(spatial_correlation) / repetitions


def total_leakage(geometric: ArrayLike, multipath: ArrayLike, k_factor_db: ArrayLike) -> np.ndarray:
    """The share ζ_tot of a Rician channel's energy that lies outside the reported signature.

    It is (κ ζ_geo + ζ_mp) / (1 + κ), from `geometric_leakage`, `multipath_leakage` and the Rician K
    factor κ. An infinite K factor is line of sight.

    >>> from linksim import theory
    >>> print(theory.total_leakage(geometric=0.1, multipath=0.5, k_factor_db=0).round(6))
    0.3
    """
    at_least(0, geometric=geometric, multipath=multipath)
    diffuse = 1 / (1 + 10 ** (np.asarray(k_factor_db, float) / 10))
    return (1 - diffuse) * np.asarray(geometric) + diffuse * np.asarray(multipath)


def leakage_metric(leakage: ArrayLike, smallest_eigenvalue: ArrayLike) -> np.ndarray:
    """The paper's Γ = ζ_tot / λ₁: about the most that leakage adds to 1 / SINR under zero forcing.

    `leakage` is from `total_leakage`. λ₁ is the smallest eigenvalue of the Gram matrix of the
    reported unit-norm signatures, without path gains. Γ is infinite where λ₁ = 0, unless nothing
    leaks.

    >>> from linksim import theory
    >>> print(theory.leakage_metric(leakage=0.01, smallest_eigenvalue=0.05).round(6))
    0.2
    """
    at_least(0, leakage=leakage, smallest_eigenvalue=smallest_eigenvalue)
    leak = np.asarray(leakage, float)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(leak > 0, leak / np.asarray(smallest_eigenvalue), 0.0)[()]
