"""How the ZF sum rate grows with the array: Theorems 1 to 4 and both corollaries."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from channels.errors import InputError
from linksim.theory._checks import at_least
from linksim.theory.regimes import Regime

_ROUNDING = 1e-9


@dataclass(frozen=True)
class ScalingLaw:
    """An upper bound on how the mean sum rate grows with the number of elements M.

    The bound is M^`exponent`, times log M if `logarithm` is true. `scaling_law` gives it, and
    `theorem` is the number of the paper's theorem that applies.

    >>> from linksim import theory
    >>> law = theory.scaling_law(p=0.7, q=0.4, r=0.6)
    >>> print((law.growth(1024) / law.growth(64)).round(1))  # 16^0.3 × 10 / 6
    3.8
    """

    theorem: int
    regime: Regime
    """Whether the bins are "sparse", "critical" or "dense"."""
    delta: float
    """The threshold: p + r - 1 + μ for a linear array, p + 2r - 1 + μ for a planar one."""
    exponent: float
    """Minus infinity in the dense regime, where the rate falls faster than any power of M."""
    logarithm: bool
    corollary: int | None
    """The corollary that shows the bound is reached, or None if the paper has only the bound."""

    def growth(self, elements: ArrayLike) -> np.ndarray:
        """The law at each M. The theorems leave its constant factor open."""
        at_least(2, elements=elements)
        size = np.asarray(elements, float)
        return size**self.exponent * (np.log(size) if self.logarithm else 1.0)


def scaling_law(
    p: float, q: float, r: float, planar: bool = False, concentration: float = 0.0
) -> ScalingLaw:
    """How the sum rate of zero forcing can grow with M elements (the paper's Theorems 1 to 4).

    There are K = M^p users and L = M^q snapshots, and the cell's half-width over the altitude is
    M^(−r). q = 0 is spatial zero forcing, and q > 0 is STAB. `concentration` is the exponent μ of a
    hot spot. Values outside the theorems' ranges are refused. Here, spatial zero forcing collapses
    and STAB grows:

    >>> from linksim import theory
    >>> theory.scaling_law(p=0.7, q=0, r=0.6).exponent
    -inf
    >>> round(theory.scaling_law(p=0.7, q=0.4, r=0.6).exponent, 6)
    0.3
    """
    at_least(0, q=q, concentration=concentration)
    if not 0 < p <= 1:
        raise InputError(f"p = {p}: the theorems need 0 < p ≤ 1.")
    axes = 2 if planar else 1
    if not 0 < r < 1 / axes:
        raise InputError(f"r = {r}: the theorems need 0 < r < {1 / axes:g} for this array.")
    bins = 1 - axes * r - concentration  # B_eff = M^bins
    if bins <= 0:
        raise InputError(f"concentration = {concentration}: it must be under {1 - axes * r:g}.")
    delta = p - bins
    theorem = (3 if planar else 1) + (q > 0)
    if q < delta - _ROUNDING:
        return ScalingLaw(theorem, "dense", delta, -np.inf, False, None)
    if q > delta + _ROUNDING:
        reached = delta > _ROUNDING and q < p - _ROUNDING
        return ScalingLaw(theorem, "sparse", delta, p - q, True, axes if reached else None)
    if theorem == 1:
        # One bin holds log B / log log B users, which costs a factor B² of SINR.
        return ScalingLaw(1, "critical", delta, min(bins, 1 - bins), bins < 0.5 - _ROUNDING, None)
    return ScalingLaw(theorem, "critical", delta, p - q, True, None)
