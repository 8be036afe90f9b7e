"""White Gaussian noise from a counter, in vector instructions.

Sample i is the Box-Muller transform of the SplitMix64 hash of the key and i: 40 bits set its
radius and 24 its angle. The radius is exact down to a probability of 2⁻⁴¹, about 5e-13.
"""

import numpy as np
from numpy import float32 as f32
from numpy import uint64 as u64

from channels.errors import InputError
from channels.kernels.jit import inline, kernel, widest_vectors
from channels.kernels.phasor import unit_phasor

_STEP, _MIX_1, _MIX_2 = u64(0x9E3779B97F4A7C15), u64(0xBF58476D1CE4E5B9), u64(0x94D049BB133111EB)
_SQRT_HALF_BITS = np.int32(0x3F3504F3)


def white_noise(key: np.ndarray, shape: tuple[int, ...], variance: float = 1.0) -> np.ndarray:
    """Circularly symmetric white Gaussian noise of this variance, as complex64.

    `key` comes from `Streams.key`, and the same key gives the same noise. At s samples per symbol,
    a variance of s σ² gives σ² after the matched filter.

    >>> import channels
    >>> noise = channels.white_noise(channels.Streams(seed=0).key("noise"), (100_000,), variance=2)
    >>> print(f"{noise.var():.1f}")
    2.0
    """
    if np.shape(key) != (4,) or np.asarray(key).dtype != u64:
        raise InputError('The key of white_noise must come from Streams(seed).key("a purpose").')
    noise = np.empty(shape, np.complex64)
    fill_noise(noise.reshape(-1).view(f32), key, 0, f32(variance))
    return noise


@inline
def _hash(state: np.uint64, salt: np.uint64) -> np.uint64:
    # The salt keeps two keys' sequences apart even where their counters overlap.
    state = ((state ^ (state >> u64(30))) * _MIX_1) ^ salt
    state = (state ^ (state >> u64(27))) * _MIX_2
    return state ^ (state >> u64(31))


@inline
def noise_power(bits: np.uint64) -> np.float32:
    """−ln u, for the uniform u that the top 40 of these 64 bits stand for."""
    uniform = (f32(np.int64(bits >> u64(24))) + f32(0.5)) * f32(2.0**-40)
    # Split u = 2^exponent × mantissa, with the mantissa within √2 of 1, and sum atanh's series.
    offset = np.int32(f32(uniform).view(np.int32) - _SQRT_HALF_BITS)
    exponent = np.int32(offset >> 23)
    mantissa = np.int32((offset & 0x7FFFFF) + _SQRT_HALF_BITS).view(f32)
    z = (mantissa - f32(1)) / (mantissa + f32(1))
    z2 = z * z
    series = f32(2) + z2 * (f32(2 / 3) + z2 * (f32(2 / 5) + z2 * f32(2 / 7)))
    return abs(f32(exponent) * f32(0.6931471805599453) + z * series)


@kernel
def fill_noise(planes: np.ndarray, key: np.ndarray, first: int, variance: np.float32) -> None:
    """Fill `planes` [2 × sample] with the key's noise samples from number `first` on."""
    widest_vectors()
    start, salt = key[0] + u64(first) * _STEP, key[1]
    for i in range(planes.size // 2):
        bits = _hash(start + u64(i) * _STEP, salt)
        radius = np.sqrt(variance * noise_power(bits))
        cosine, sine = unit_phasor(f32(np.int32(bits & u64(0xFFFFFF))) * f32(2.0**-24) - f32(0.5))
        planes[2 * i] = radius * cosine
        planes[2 * i + 1] = radius * sine


def white_noise_numpy(key: np.ndarray, shape: tuple[int, ...], variance: float = 1.0) -> np.ndarray:
    """The readable twin of `white_noise`, in float64."""
    state = key[0] + np.arange(np.prod(shape), dtype=u64).reshape(shape) * _STEP
    state = ((state ^ (state >> u64(30))) * _MIX_1) ^ key[1]
    state = (state ^ (state >> u64(27))) * _MIX_2
    bits = state ^ (state >> u64(31))
    uniform = ((bits >> u64(24)) + 0.5) * 2.0**-40
    cycles = (bits & u64(0xFFFFFF)) * 2.0**-24 - 0.5
    return np.sqrt(-variance * np.log(uniform)) * np.exp(2j * np.pi * cycles)
