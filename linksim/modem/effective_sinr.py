"""Mutual-information effective SINR mapping (MIESM), for a codeword spread over subcarriers.

The effective SINR is I⁻¹(mean of I(SINR)), where I is a constellation's mutual information in white
noise (Brueninghaus and others, PIMRC 2005).
"""

from functools import cache

import numpy as np

_GRID_DB = np.arange(-40, 40, 0.1)


def effective_sinr(sinr: np.ndarray, bits_per_symbol: int) -> np.ndarray:
    """[...]: the flat SINR at which square QAM carries as much as at `sinr` [..., symbol]."""
    grid_db, information = _information_curve(bits_per_symbol)
    mean = np.interp(10 * np.log10(sinr + 1e-30), grid_db, information).mean(axis=-1)
    flat = 10 ** (np.interp(mean, information, grid_db) / 10)
    # Past its ends the curve is level, and cannot be inverted.
    return np.clip(flat, sinr.min(axis=-1), sinr.max(axis=-1))


@cache
def _information_curve(bits_per_symbol: int) -> tuple[np.ndarray, np.ndarray]:
    """SNR in dB and bits per symbol, for as long as they rise. QAM is two PAM constellations."""
    levels = np.arange(2.0 ** (bits_per_symbol // 2))
    distances = (levels[:, None] - levels) / levels.std()
    noise, weights = np.polynomial.hermite_e.hermegauss(32)
    shifts = np.multiply.outer(10 ** (_GRID_DB / 20), distances)  # [snr, sent, other]
    doubt = [np.log2(np.exp(-shifts * (shifts / 2 + one)).sum(axis=2)).mean(1) for one in noise]
    missing = 2 * weights @ doubt / weights.sum()
    return _GRID_DB[missing > 1e-6], bits_per_symbol - missing[missing > 1e-6]
