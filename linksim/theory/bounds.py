"""Upper bounds on the Gram matrix's smallest eigenvalue and on the ZF sum rate (Lemmas 2 to 4).

`snr` is always ρ|β|²: the linear SNR that one element would give one user with all the power.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from channels.errors import InputError
from linksim.theory._checks import at_least, counts


def taylor_order(cluster: int, dimensions: int) -> int:
    """The order J of the Taylor series that the n users of a `cluster` in one bin can cancel.

    It is the largest j with C(j − 1 + D, D) ≤ n − 1 (the paper's Lemma 2), and 0 for one user. The
    `dimensions` D are 1 for a linear array and 2 for a planar one, and STAB adds one.

    >>> from linksim import theory
    >>> [theory.taylor_order(cluster=8, dimensions=d) for d in (1, 2, 3)]
    [7, 3, 2]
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
    """The natural log of an upper bound on λ₁, the smallest eigenvalue of the Gram matrix.

    For n users (`cluster`) anywhere in one bin of D `dimensions`, the paper's Lemma 2 gives λ₁ ≤ n
    exp(4πD) (2πDe / J)^(2J), where J is the `taylor_order`. λ₁ is never above 1, so a result above
    0 says nothing. `centred` gives a tighter bound that is not in the paper, n ((πD/2)^J / J!)². It
    has the same proof, expanded about the centres of bin and array.

    >>> from linksim import theory
    >>> round(theory.log_eigenvalue_bound(8, dimensions=1), 1)
    27.1
    >>> round(theory.log_eigenvalue_bound(8, dimensions=1, centred=True), 1)
    -8.6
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
    """The sum rate that zero forcing gives to orthogonal users, and never exceeds, in bit/s/Hz.

    It is (K / L) log₂(1 + ρML / K), for M `elements`, K `users` and L `repetitions`. `snr` is ρ:
    the linear SNR that one element would give one user with all the power.

    >>> from linksim import theory
    >>> print(theory.orthogonal_sum_rate(snr=3, elements=4, users=4).round(6))  # 4 × log₂(4)
    8.0
    """
    counts(users=users)
    return eigenvalue_sum_rate_bound(snr, elements, users, 1 / users, repetitions)


def eigenvalue_sum_rate_bound(
    snr: ArrayLike, elements: int, users: int, smallest_eigenvalue: ArrayLike, repetitions: int = 1
) -> np.ndarray:
    """An upper bound on the sum rate of zero forcing, in bit/s/Hz, from the smallest eigenvalue.

    It is (K / L) log₂(1 + ρML λ₁), for M `elements`, K `users` and L `repetitions`. λ₁ is the
    smallest eigenvalue of the Gram matrix of unit-norm signatures. `snr` is ρ: the linear SNR that
    one element would give one user with all the power.

    >>> from linksim import theory
    >>> bound = theory.eigenvalue_sum_rate_bound(1, elements=100, users=2, smallest_eigenvalue=0.01)
    >>> print(bound.round(6))
    2.0
    """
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
    """An upper bound on the sum rate of zero forcing, in bit/s/Hz, from the maximum load.

    It is `eigenvalue_sum_rate_bound` with the λ₁ of `log_eigenvalue_bound`, for `cluster` users in
    the fullest bin (the paper's Lemmas 3 and 4, and their planar forms). Ten users in one bin of a
    linear array leave almost no rate:

    >>> from linksim import theory
    >>> bound = theory.cluster_sum_rate_bound(1, 256, 32, cluster=10, dimensions=1, centred=True)
    >>> print(bound.round(3))
    0.003
    """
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
