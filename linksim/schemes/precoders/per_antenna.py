"""Zero forcing under a per-antenna power constraint (PAPC), at the highest common SINR.

Among the right inverses W of the channel H, it finds the one that can be scaled up the furthest
before an element reaches its limit in a snapshot, or the array its total power. The Lagrange dual
gives each of those constraints a price. At the prices D (a diagonal matrix), the cheapest inverse
is W = D⁻¹ Hᴴ (H D⁻¹ Hᴴ)⁻¹, and its cost is a lower bound on the optimum. The prices of overloaded
elements are raised until the best W is within `DUALITY_GAP` of the best bound.
"""

from typing import NamedTuple

import numpy as np

from linksim.schemes.precoders.linear import zero_forcing

DUALITY_GAP = 0.003
"""As a share of the power: the common SINR is at most 0.013 dB under the optimum."""
MOST_ROUNDS = 400
_LEAST_PRICE = 1e-5
"""Of the highest. It keeps the weighted Gram matrix well conditioned."""


class Solution(NamedTuple):
    weights: np.ndarray
    """[snapshot, element, user], with H W = I."""
    duality_gap: float


def zero_forcing_papc(
    channel: np.ndarray, noise_variance: float, element_limit: float
) -> np.ndarray:
    """`element_limit` is the most that an element may send in a snapshot, of a total power of 1."""
    return solve_papc(channel, element_limit).weights


def solve_papc(channel: np.ndarray, element_limit: float) -> Solution:
    plain, (users, snapshots, _) = zero_forcing(channel, 0.0), channel.shape
    if np.isinf(element_limit):
        return Solution(plain, 0.0)
    # With an orthonormal basis Q of the channel, its own condition stays out of the iteration.
    basis, _ = np.linalg.qr(channel.reshape(users, -1).conj().T)
    target = basis.conj().T @ plain.reshape(-1, users)
    size = np.linalg.norm(target)
    single = basis.astype(np.complex64), (target / size).astype(np.complex64)
    # The constraints are each element in each snapshot, then the total power.
    limits = np.append(np.full(len(basis), element_limit), snapshots)
    # At or under an equal share, the elements' limits imply the total, which then has no price.
    total_binds = element_limit * channel.shape[2] > 1 + 1e-9
    shares = np.append(np.ones(len(basis)), len(basis) * total_binds)
    least_load, bound = np.inf, 0.0
    for _ in range(MOST_ROUNDS):
        shares[:-1] = np.maximum(shares[:-1], _LEAST_PRICE * shares[:-1].max())
        shares /= shares.sum()
        prices = shares[:-1] / element_limit + shares[-1] / snapshots
        weights = _cheapest_inverse(*single, (prices / prices.max()).astype(np.float32))
        power = np.vecdot(weights, weights).real.astype(float)
        load = np.append(power, power.sum()) / limits
        if load.max() < least_load:
            least_load, best_prices = load.max(), prices
        bound = max(bound, shares @ load)
        if least_load <= bound * (1 + DUALITY_GAP):
            break
        shares *= np.sqrt(load)  # Lawson's update for minimax problems
    weights = _cheapest_inverse(basis, target, best_prices)
    return Solution(weights.reshape(plain.shape), float(least_load / bound - 1))


def _cheapest_inverse(basis: np.ndarray, target: np.ndarray, prices: np.ndarray) -> np.ndarray:
    """The W with Qᴴ W = `target` that has the least Σ prices[i] ‖row i‖²."""
    weighted = basis / prices[:, None]
    return weighted @ np.linalg.solve(basis.conj().T @ weighted, target)
