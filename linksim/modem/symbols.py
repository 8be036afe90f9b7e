"""Random symbols, of a constellation or without bits."""

import math

import numpy as np

from channels.kernels.noise import white_noise
from channels.streams import Streams
from linksim.modem.labels import look_up, low_bits
from linksim.modem.modulation import Modulation, Modulations
from linksim.modem.modulo import uniform_on_square


def bitless_symbols(
    modulations: Modulations, key: np.ndarray, shape: tuple[int, ...]
) -> np.ndarray:
    """[user, symbol] of unit power: Gaussian or, behind a modulo, uniform on its square."""
    return fit_to_modulo(white_noise(key, shape), modulations)


def fit_to_modulo(symbols: np.ndarray, modulations: Modulations) -> np.ndarray:
    """Make Gaussian `symbols` [user, symbol] behind a modulo uniform on its square, in place."""
    for modulation, some in modulations.items():
        if math.isfinite(modulation.period) and not modulation.bits_per_symbol:
            symbols[some] = uniform_on_square(symbols[some])
    return symbols


def random_symbols(
    modulation: Modulation, shape: tuple[int, ...], rng: Streams, purpose: str, *indices: int
) -> np.ndarray:
    """complex64 [user, symbol], of bits that nobody counts."""
    if not modulation.bits_per_symbol:
        return bitless_symbols({modulation: slice(None)}, rng.key(purpose, *indices), shape)
    labels = random_labels(modulation, rng.generator(purpose, *indices), shape)
    return look_up(modulation.points, labels)


def random_labels(
    modulation: Modulation, generator: np.random.Generator, shape: tuple[int, ...]
) -> np.ndarray:
    """uint8 [user, symbol]"""
    words = generator.bit_generator.random_raw((shape[0], -(-shape[1] // 8)))
    return low_bits(words.view(np.uint8), shape[1], 2**modulation.bits_per_symbol - 1)
