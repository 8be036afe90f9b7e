"""Users as balls and resolution bins as bins: bin counts and the maximum load (Lemma 1)."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from channels.errors import InputError
from linksim.theory._checks import at_least, counts
from linksim.theory.regimes import load_regime


def spatial_bins(
    nx: int, ny: int, cell_half_width_km: float, altitude_km: float, hotspot_fraction: float = 1.0
) -> float:
    """The paper's small-angle bin count B: M R / H for a linear array, M (R / H)² for a planar one.

    With a hot spot it is B_eff. The space-Doppler domain has L times as many bins.
    """
    counts(nx=nx, ny=ny)
    at_least(0, cell_half_width_km=cell_half_width_km)
    at_least(1e-9, altitude_km=altitude_km)
    _check_fraction(hotspot_fraction)
    axes = (nx > 1) + (ny > 1)
    return nx * ny * (cell_half_width_km / altitude_km) ** axes * hotspot_fraction


def concentration_exponent(elements: int, hotspot_fraction: float) -> float:
    """The exponent μ in B_eff = M^(-μ) B, when users fill `hotspot_fraction` of the cell."""
    at_least(2, elements=elements)
    _check_fraction(hotspot_fraction)
    return math.log(1 / hotspot_fraction, elements)


def max_load(frequencies: ArrayLike, lengths: Sequence[int]) -> int:
    """The number of users in the fullest bin.

    `frequencies` is [user, axis] in cycles per element or snapshot, such as (u_x, u_y, ω), and
    `lengths` is [axis], such as (M_x, M_y, L). Bin edges lie at multiples of 1 / length.
    """
    points = np.asarray(frequencies, float)
    if points.ndim != 2 or points.shape[1] != len(lengths) or not np.isfinite(points).all():
        raise InputError(f"frequencies must be finite, with shape [user, {len(lengths)}].")
    for length in lengths:
        counts(lengths=length)
    indices = np.floor(points * lengths).astype(int) % lengths
    return int(np.unique(indices, axis=0, return_counts=True)[1].max(initial=0))


def max_load_scale(users: int, bins: float) -> float:
    """Lemma 1's leading term for the maximum load, which is reached only as M grows.

    Sparse: the constant ⌊log B / log(B / K)⌋ of its proof. Critical: log B / log log B.
    Dense: K / B. `max_load_distribution` is exact at any size.
    """
    counts(users=users)
    at_least(1, bins=bins)
    regime = load_regime(users, users / bins)
    if users == 1:
        return 1.0
    if regime == "dense":
        return users / bins
    if regime == "sparse":
        scale = float(math.floor(math.log(bins) / math.log(bins / users) + 1e-9))
    else:
        # log B / log log B has a pole at B = e, and grows with B only past e^e.
        scale = math.log(bins) / max(math.log(math.log(bins)), 1.0)
    return min(max(scale, 1.0), float(users))


def max_load_distribution(users: int, bins: int) -> np.ndarray:
    """[n]: the exact probability that the fullest of `bins` equal bins holds n of `users`."""
    counts(users=users, bins=bins)
    users, mean = int(users), users / bins
    # Multinomial loads are independent Poisson loads, given that their sum is K.
    loads = np.arange(users + 1)
    log_factorial = np.concatenate([[0.0], np.cumsum(np.log(loads[1:]))])
    poisson = np.exp(loads * math.log(mean) - mean - log_factorial)
    size = 4 * users + 64  # the sum's tail beyond this is below rounding, so it cannot alias

    def sum_is_users(cap: int) -> float:
        return np.fft.irfft(np.fft.rfft(poisson[: cap + 1], size) ** bins, size)[users]

    total = sum_is_users(users)
    cumulative = np.where(loads < mean, 0.0, 1.0)
    for cap in range(math.ceil(mean), users):
        cumulative[cap] = sum_is_users(cap) / total
        if bins * poisson[cap + 1 :].sum() < 1e-16 * total:
            break
    return np.diff(np.maximum.accumulate(cumulative.clip(0, 1)), prepend=0.0)


def _check_fraction(hotspot_fraction: float) -> None:
    if not 0 < hotspot_fraction <= 1:
        raise InputError(f"hotspot_fraction = {hotspot_fraction}: it must be over 0 and at most 1.")
