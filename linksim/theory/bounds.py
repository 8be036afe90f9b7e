"""Upper bounds on the Gram matrix's smallest eigenvalue and on the ZF sum rate (Lemmas 2 to 4).

`snr` is always ρ|β|²: the linear SNR that one element would give one user with all the power.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from channels.errors import InputError
from linksim.theory._checks import at_least, counts


def taylor_order(cluster: int, dimensions: int) -> int:
    """J_D(n): how many Taylor orders `cluster` users in one bin can cancel. It is 0 for one user.

    D is 1 for a linear array and 2 for a planar one; STAB adds one.
    """
    counts(cluster=cluster)
    if dimensions not in (1, 2, 3):
        raise InputError(f"dimensions = {dimensions}: it must be 1, 2 or 3.")
    # C(j - 1 + D, D) ≥ j^D / D!, so the answer is at most (D! n)^(1/D), and within D of it.
    order = int((math.factorial(dimensions) * cluster) ** (1 / dimensions)) + 1
    while math.comb(order - 1 + dimensions, dimensions) > cluster - 1:
        order -= 1
    return order


def log_eigenvalue_bound(cluster: int, dimensions: int, centred: bool = False) -> float:
    """The natural log of Lemma 2's bound on λ₁, for `cluster` users anywhere in one bin.

    λ₁ ≤ 1 always, so a result over 0 says nothing. `centred` gives a tighter bound that is not in
    the paper, n ((πD/2)^J / J!)²: the same proof, expanded about the centres of bin and array.
    """
    order = taylor_order(cluster, dimensions)
    if cluster == 1:
        return 0.0
    if centred:
        remainder = order * math.log(math.pi * dimensions / 2) - math.lgamma(order + 1)
    else:
        radians = 2 * math.pi * dimensions
        remainder = radians + order * math.log(radians * math.e / order)
    return math.log(cluster) + 2 * remainder


def orthogonal_sum_rate(
    snr: ArrayLike, elements: int, users: int, repetitions: int = 1
) -> np.ndarray:
    """(K / L) log₂(1 + ρML / K) in bit/s/Hz: what ZF gives orthogonal users, and never exceeds."""
    counts(users=users)
    return eigenvalue_sum_rate_bound(snr, elements, users, 1 / users, repetitions)


def eigenvalue_sum_rate_bound(
    snr: ArrayLike, elements: int, users: int, smallest_eigenvalue: ArrayLike, repetitions: int = 1
) -> np.ndarray:
    """(K / L) log₂(1 + ρML λ₁) in bit/s/Hz, for the Gram matrix of unit-norm signatures."""
    at_least(0, smallest_eigenvalue=smallest_eigenvalue)
    with np.errstate(divide="ignore"):
        return _rate(snr, elements, users, repetitions, np.log(smallest_eigenvalue))


def cluster_sum_rate_bound(
    snr: ArrayLike,
    elements: int,
    users: int,
    cluster: int,
    dimensions: int,
    repetitions: int = 1,
    centred: bool = False,
) -> np.ndarray:
    """Lemmas 3 and 4 and their planar forms: the bound, in bit/s/Hz, given the maximum load."""
    if cluster > users:
        raise InputError(f"cluster = {cluster}: it cannot exceed users = {users}.")
    log_eigenvalue = log_eigenvalue_bound(cluster, dimensions, centred)
    return _rate(snr, elements, users, repetitions, log_eigenvalue)


def _rate(
    snr: ArrayLike, elements: int, users: int, repetitions: int, log_eigenvalue: ArrayLike
) -> np.ndarray:
    at_least(0, snr=snr)
    counts(elements=elements, users=users, repetitions=repetitions)
    with np.errstate(divide="ignore"):
        log_sinr = np.log(np.asarray(snr, float) * elements * repetitions) + log_eigenvalue
    return users / repetitions * np.logaddexp(0, log_sinr) / math.log(2)
