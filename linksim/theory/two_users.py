"""The Dirichlet kernel, and the exact ZF sum rate of two users."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from channels.errors import InputError
from linksim.theory._checks import at_least, counts


def correlation(offsets: ArrayLike, lengths: Sequence[int]) -> np.ndarray:
    """The correlation |g| of two users' signatures, from 0 (orthogonal) to 1 (the same).

    It is the product over the axes of the Dirichlet kernel |sin(πnΔ) / (n sin(πΔ))|, for an offset
    Δ along an axis of length n.

    `offsets` is [..., axis] in cycles per element or snapshot, such as (Δu_x, Δu_y, Δω), and
    `lengths` is [axis], such as (M_x, M_y, L).

    >>> from linksim import theory
    >>> theory.correlation([[0], [1 / 32], [1 / 16]], lengths=[16]).round(3).tolist()
    [1.0, 0.638, 0.0]
    """
    gaps = np.asarray(offsets, float)
    if gaps.shape[-1:] != (len(lengths),) or not np.isfinite(gaps).all():
        raise InputError(f"offsets must be finite, with shape [..., {len(lengths)}].")
    for length in lengths:
        counts(lengths=length)
    # Wrapped to half a cycle, the ratio of sincs has no zero below it.
    gaps = gaps - np.round(gaps)
    return np.abs(np.sinc(gaps * lengths) / np.sinc(gaps)).prod(axis=-1).clip(max=1)


def two_user_sum_rate(
    snr: ArrayLike, offsets: ArrayLike, nx: int, ny: int = 1, repetitions: int = 1
) -> np.ndarray:
    """The exact sum rate of zero forcing for two users of equal path gain, in bit/s/Hz.

    It is (2 / L) log₂(1 + ρML (1 − |g|²) / 2), for M = `nx` × `ny` elements, L `repetitions` and
    the users' `correlation` |g|. `snr` is ρ: the linear SNR that one element would give one user
    with all the power. `offsets` is [..., 3]: (Δu_x, Δu_y, Δω). Two users in one direction get
    nothing from one snapshot, but Doppler can separate them:

    >>> from linksim import theory
    >>> print(theory.two_user_sum_rate(1, [0, 0, 0.5], nx=15).round(6))
    0.0
    >>> print(theory.two_user_sum_rate(1, [0, 0, 0.5], nx=15, repetitions=2).round(6))
    4.0
    """
    at_least(0, snr=snr)
    apart = 1 - correlation(offsets, (nx, ny, repetitions)) ** 2
    sinr = np.asarray(snr, float) * nx * ny * repetitions * apart / 2
    return 2 / repetitions * np.log2(1 + sinr)
