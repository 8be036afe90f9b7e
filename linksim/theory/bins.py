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
    """The number of resolution bins B in a cell: about how many beams the array can tell apart.

    For M = `nx` × `ny` elements, a cell of half-width R and an altitude H, it is M R / H for a
    linear array and M (R / H)² for a planar one. This is the paper's small-angle count. A hot spot
    scales it by `hotspot_fraction`, to the paper's B_eff. With L snapshots there are L times as
    many space-Doppler bins.

    >>> from linksim import theory
    >>> theory.spatial_bins(16, 16, cell_half_width_km=75, altitude_km=600)
    4.0
    """
    counts(nx=nx, ny=ny)
    at_least(0, cell_half_width_km=cell_half_width_km)
    at_least(1e-9, altitude_km=altitude_km)
    _check_fraction(hotspot_fraction)
    axes = (nx > 1) + (ny > 1)
    return nx * ny * (cell_half_width_km / altitude_km) ** axes * hotspot_fraction


def concentration_exponent(elements: int, hotspot_fraction: float) -> float:
    """The paper's exponent μ for a hot spot: users who fill only `hotspot_fraction` of the cell.

    They see B_eff = M^(−μ) B bins, so μ = −log(`hotspot_fraction`) / log M, for M `elements`.

    >>> from linksim import theory
    >>> round(theory.concentration_exponent(256, hotspot_fraction=1 / 16), 6)
    0.5
    """
    at_least(2, elements=elements)
    _check_fraction(hotspot_fraction)
    return math.log(1 / hotspot_fraction, elements)


def max_load(frequencies: ArrayLike, lengths: Sequence[int]) -> int:
    """The maximum load of the balls-and-bins model: the number of users in the fullest bin.

    `frequencies` is [user, axis] in cycles per element or snapshot, such as (u_x, u_y, ω), and
    `lengths` is [axis], such as (M_x, M_y, L). Bin edges lie at multiples of 1 / length.

    >>> from linksim import theory
    >>> theory.max_load([[0.01], [0.05], [0.30]], lengths=[16])  # two are in the bin from 0 to 1/16
    2
    """
    points = np.asarray(frequencies, float)
    if points.ndim != 2 or points.shape[1] != len(lengths) or not np.isfinite(points).all():
        raise InputError(f"frequencies must be finite, with shape [user, {len(lengths)}].")
    for length in lengths:
        counts(lengths=length)
    indices = np.floor(points * lengths).astype(int) % lengths
    return int(np.unique(indices, axis=0, return_counts=True)[1].max(initial=0))


def max_load_scale(users: int, bins: float) -> float:
    """The leading term of the maximum load, for K `users` in B `bins` (the paper's Lemma 1).

    Under one user per bin it is the constant ⌊log B / log(B / K)⌋ of the lemma's proof. At one user
    per bin it is log B / log log B, and above that K / B. It is reached only as the array grows,
    and is too low at practical sizes. `max_load_distribution` is exact at any size.

    >>> from linksim import theory
    >>> theory.max_load_scale(users=32, bins=4)
    8.0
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
    """The exact distribution of the maximum load, when `users` fall at random into equal `bins`.

    Entry n of the result is the probability that the fullest bin holds n users, under the
    multinomial distribution. Three users all fall into the same one of two bins a quarter of the
    time:

    >>> from linksim import theory
    >>> theory.max_load_distribution(users=3, bins=2).round(6).tolist()
    [0.0, 0.0, 0.75, 0.25]
    """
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
