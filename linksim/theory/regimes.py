"""Where a finite scenario lies on the paper's map of sparse, critical and dense regimes."""

import math
from dataclasses import dataclass
from typing import Literal

from linksim.theory._checks import at_least, counts

Regime = Literal["sparse", "critical", "dense"]

# Whole numbers of users seldom give a load of exactly 1.
CRITICAL_LOAD_TOLERANCE = 0.05


@dataclass(frozen=True)
class OperatingPoint:
    """How crowded a scenario is, in the paper's terms. `operating_point` gives it.

    The paper writes each size as a power of the number of elements M. A regime is "sparse" under
    one user per bin, "critical" at one, and "dense" above. With one element the exponents are None,
    since log M = 0.

    >>> from linksim import theory
    >>> point = theory.operating_point(16, 16, users=8, repetitions=4, spatial_bins=4)
    >>> point.spatial_regime, point.space_doppler_regime, round(point.q, 6)
    ('dense', 'sparse', 0.25)
    """

    p: float | None
    """Users: K = M^p."""
    q: float | None
    """Repetitions: L = M^q."""
    r: float | None
    """Cell size: B = M^(1 - r) bins for a linear array, M^(1 - 2r) for a planar one."""
    delta: float | None
    """The threshold log_M(K / B). Spatial ZF collapses if delta > 0, and STAB if delta > q."""
    spatial_load: float
    """Users per spatial bin, K / B."""
    space_doppler_load: float
    """Users per space-Doppler bin, K / (B L)."""
    spatial_regime: Regime
    """Whether `spatial_load` is "sparse", "critical" or "dense"."""
    space_doppler_regime: Regime
    """The same for `space_doppler_load`."""

    def __str__(self) -> str:
        text = (
            f"{self.spatial_regime} in space (users per bin: {self.spatial_load:.3g}), "
            f"{self.space_doppler_regime} in space-Doppler ({self.space_doppler_load:.3g})"
        )
        if self.p is None:
            return text
        return f"{text}; p = {self.p:.2f}, q = {self.q:.2f}, r = {self.r:.2f}, δ = {self.delta:.2f}"


def operating_point(
    nx: int, ny: int, users: int, repetitions: int, spatial_bins: float
) -> OperatingPoint:
    """The paper's exponents and regimes, for `users` who fall at random over `spatial_bins`.

    A cell under one bin counts as one bin, and no cell has more bins than the array has elements.
    A load within 5 % of one user per bin is critical. A lone user is always sparse.

    >>> from linksim import theory
    >>> point = theory.operating_point(16, 16, users=32, repetitions=3, spatial_bins=4)
    >>> point.spatial_load, round(point.space_doppler_load, 1), point.space_doppler_regime
    (8.0, 2.7, 'dense')
    """
    counts(nx=nx, ny=ny, users=users, repetitions=repetitions)
    at_least(0, spatial_bins=spatial_bins)
    elements = nx * ny
    bins = min(max(float(spatial_bins), 1.0), elements)
    load = users / bins
    p = q = r = delta = None
    if elements > 1:
        p, q, delta = (math.log(value, elements) for value in (users, repetitions, load))
        r = (1 - math.log(bins, elements)) / (2 if min(nx, ny) > 1 else 1)
    space_doppler_load = load / repetitions
    regimes = load_regime(users, load), load_regime(users, space_doppler_load)
    return OperatingPoint(p, q, r, delta, load, space_doppler_load, *regimes)


def load_regime(users: int, load: float) -> Regime:
    """The regime of a mean load, in users per bin."""
    if users == 1 or load < 1 - CRITICAL_LOAD_TOLERANCE:
        return "sparse"
    return "dense" if load > 1 + CRITICAL_LOAD_TOLERANCE else "critical"
