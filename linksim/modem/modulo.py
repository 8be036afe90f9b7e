"""The modulo of Tomlinson-Harashima precoding (THP), and the rate of the modulo channel."""

from functools import cache

import numpy as np

UNIT_PERIOD = 6**0.5
"""The side of the square on which uniform symbols have a power of 1."""
_CLEAR_SINR = 30.0
"""Above this, the noise never reaches the square's edge."""


def wrap(symbols: np.ndarray, period: np.ndarray | float) -> np.ndarray:
    """The THP modulo: move each part of `symbols` by whole periods into the square around 0."""
    periods = symbols / period
    return (symbols - period * (np.rint(periods.real) + 1j * np.rint(periods.imag))).astype(
        symbols.dtype
    )


def uniform_on_square(gaussian: np.ndarray) -> np.ndarray:
    """Symbols uniform on the square, from unit-power Gaussian ones widened and wrapped."""
    return wrap(8 * gaussian, UNIT_PERIOD)


def modulo_rate(sinr: np.ndarray) -> np.ndarray:
    """Bits per symbol: log₂ of the square's area, less the entropy of the wrapped Gaussian error.

    `sinr` is the power of symbols that are uniform on the square, over that of the error.
    """
    log_sinr = np.log(np.maximum(sinr, 1e-30))
    clear = (log_sinr + np.log(UNIT_PERIOD**2 / (np.pi * np.e))) / np.log(2)
    return np.where(sinr > _CLEAR_SINR, clear, np.interp(log_sinr, *_rates(), left=0))


def unbiased_modulo_rate(sinr: np.ndarray, symbols: int) -> np.ndarray:
    """The same for SINRs measured on this many symbols, less the bias from the curve's bend."""
    spread = np.minimum(np.sqrt(np.abs(sinr * (sinr + 2)) / symbols), np.abs(sinr) / 2)
    return 2 * modulo_rate(sinr) - (modulo_rate(sinr + spread) + modulo_rate(sinr - spread)) / 2


@cache
def _rates() -> tuple[np.ndarray, np.ndarray]:
    """The natural logarithm of the SINR, and the rate at each."""
    sinr = np.geomspace(0.1, _CLEAR_SINR, 1000)
    place, harmonic = (np.arange(128) + 0.5) / 256, np.arange(1, 32)
    # The wrapped density over the uniform one, by its Fourier series.
    heights = np.exp(-np.outer(1 / sinr, (np.pi * harmonic / UNIT_PERIOD) ** 2))
    density = np.maximum(1 + 2 * heights @ np.cos(2 * np.pi * np.outer(harmonic, place)), 1e-300)
    return np.log(sinr), 2 * np.mean(density * np.log2(density), axis=1)
