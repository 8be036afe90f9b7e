"""The Dirichlet kernel, and the exact ZF sum rate of two users."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from channels.errors import InputError
from linksim.theory._checks import at_least, counts


def correlation(offsets: ArrayLike, lengths: Sequence[int]) -> np.ndarray:
    """|g| of two signatures: the product of one Dirichlet kernel per axis.

    `offsets` is [..., axis] in cycles per element or snapshot, such as (Δu_x, Δu_y, Δω), and
    `lengths` is [axis], such as (M_x, M_y, L).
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
    """(2 / L) log₂(1 + ρML (1 - |g|²) / 2) in bit/s/Hz, for two users of equal path gain.

    `snr` is ρ|β|², linear. `offsets` is [..., 3]: (Δu_x, Δu_y, Δω).
    """
    at_least(0, snr=snr)
    apart = 1 - correlation(offsets, (nx, ny, repetitions)) ** 2
    sinr = np.asarray(snr, float) * nx * ny * repetitions * apart / 2
    return 2 / repetitions * np.log2(1 + sinr)
