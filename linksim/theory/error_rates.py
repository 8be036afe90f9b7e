"""The bit error rate that a SINR predicts, if the interference is taken as Gaussian noise."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from channels.errors import InputError
from linksim.modem.modulation import Modulation


def awgn_ber(modulation: str, sinr: ArrayLike) -> np.ndarray:
    """The exact uncoded bit error rate in additive white Gaussian noise (AWGN).

    `sinr` holds linear values of Es/N0, and the detector takes the nearest point. BPSK and square
    QAM are in closed form: QPSK has Q(√(Es/N0)), for example. 8PSK and APSK are exact integrals,
    interpolated to within 0.01 %.

    >>> from linksim import theory
    >>> print(theory.awgn_ber("qpsk", 9).round(5))  # Q(3)
    0.00135
    """
    return ber_of(Modulation(modulation.lower()), sinr)


def ber_of(constellation: Modulation, sinr: ArrayLike) -> np.ndarray:
    """`awgn_ber`, also after the modulo of Tomlinson-Harashima precoding."""
    from scipy.special import erfc

    if not constellation.bits_per_symbol:
        raise InputError("Gaussian symbols carry no bits. Name a constellation, such as qpsk.")
    snr = np.maximum(sinr, 0.0)
    if not constellation.is_grid or np.isfinite(constellation.period):
        return _tabulated(constellation)(snr)
    bits = constellation.bits_per_symbol
    half_gap = 1.0 if bits == 1 else np.sqrt(1.5 / (2**bits - 1))
    weights = _gray_weights(max(bits // 2, 1))
    gaps = half_gap * (2 * np.arange(len(weights)) + 1)
    return (erfc(np.sqrt(snr)[..., None] * gaps) * weights).sum(axis=-1) / 2


@cache
def _gray_weights(bits: int) -> np.ndarray:
    """[j]: the weight of the tail past 2j + 1 half gaps in the BER of Gray-coded PAM."""
    index = np.arange(2**bits)
    gray = index ^ (index >> 1)
    step = np.diff(np.bitwise_count(gray[:, None] ^ gray).astype(float), axis=1)
    # By symmetry, the boundaries to the right of each amplitude level count twice.
    return np.array([2 * np.trace(step, j) for j in index[:-1]]) / (bits * 2**bits)


@cache
def _tabulated(modulation: Modulation) -> Callable[[np.ndarray], np.ndarray]:
    from scipy.interpolate import CubicSpline

    from linksim.modem.error_probability import bit_error_probability

    points = modulation.points
    gaps = np.abs(points[:, None] - points)
    top = 2 * np.sqrt(600) / gaps[gaps > 0].min()  # the amplitude at a BER near 1e-260
    amplitude = top * np.linspace(1e-4, 1, 120) ** 2
    labels = np.arange(len(points))
    ber = bit_error_probability(modulation, points, labels, amplitude[:, None] ** -2.0)
    log_ber = CubicSpline(amplitude, np.log(ber.mean(axis=1)))
    return lambda snr: np.exp(log_ber(np.minimum(np.sqrt(snr), top))) * (snr <= top**2)
