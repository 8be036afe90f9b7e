"""A sine and cosine that the compiler can put in SIMD instructions."""

import numpy as np
from numpy import float32 as f32

from channels.kernels.jit import inline


@inline
def unit_phasor(cycles: np.float32) -> tuple[np.float32, np.float32]:
    """The cosine and sine of 2π × `cycles`, for |cycles| ≤ 1/2, to 3e-7."""
    # Reduce to ±1/4 cycle, where Taylor series of degree 11 and 12 reach float32's precision.
    far = abs(cycles) > f32(0.25)
    x = f32(2 * np.pi) * (np.copysign(f32(0.5), cycles) - cycles if far else cycles)
    x2 = x * x
    sine = f32(1 / 362880) - x2 * f32(1 / 39916800)
    sine = f32(-1 / 5040) + x2 * sine
    sine = f32(1 / 120) + x2 * sine
    sine = f32(-1 / 6) + x2 * sine
    sine = x + x * x2 * sine
    cosine = f32(-1 / 3628800) + x2 * f32(1 / 479001600)
    cosine = f32(1 / 40320) + x2 * cosine
    cosine = f32(-1 / 720) + x2 * cosine
    cosine = f32(1 / 24) + x2 * cosine
    cosine = f32(-1 / 2) + x2 * cosine
    cosine = f32(1) + x2 * cosine
    return (-cosine if far else cosine), sine
