"""Exact LLRs of square QAM, with a NumPy twin.

Square QAM is PAM on each axis, and its bits alternate between the two. With the amplitude levels a
of one axis, a bit's LLR is ln Σ₁ exp(−(y − a)² / N₀) − ln Σ₀ exp(−(y − a)² / N₀), where each sum
runs over the levels whose label has that value of the bit.
"""

import numpy as np
from numpy import float32 as f32

from channels.kernels.jit import inline, kernel, widest_vectors

LEAST_VARIANCE = 1e-30
"""A smaller one counts as this, so that the LLRs fit a float32."""
_BLOCK = 256
"""Samples of one axis. The work on them stays in the first-level cache."""
_LN2 = np.log(2)


def axis_levels(points: np.ndarray) -> np.ndarray:
    """[label of one axis] float32, from the `points` [label] of square QAM."""
    bits = round(np.log2(len(points))) // 2
    return np.array([points[int(f"{label:b}", 4) << 1].real for label in range(2**bits)], f32)


@inline
def _exp2(x: np.float32) -> np.float32:
    """2 to an `x` from −1/2 to 1/2, to 2e-7, in a form that vectorises."""
    x *= f32(_LN2)
    series = f32(1 / 24) + x * (f32(1 / 120) + x * f32(1 / 720))
    return f32(1) + x * (f32(1) + x * (f32(1 / 2) + x * (f32(1 / 6) + x * series)))


@inline
def _power_of_two(exponent: np.float32) -> np.float32:
    """For a whole `exponent` up to 0. It stops at −60, which is nothing beside 1."""
    whole = np.int32(exponent if exponent > f32(-60) else f32(-60))
    return np.int32(np.int32(whole + 127) << 23).view(f32)


@inline
def _log_ratio(a: np.float32, b: np.float32) -> np.float32:
    """ln(a / b), as 2 artanh((a − b) / (a + b)) once whole powers of two are taken out."""
    octaves = np.int32(np.int32(f32(a).view(np.int32) - f32(b).view(np.int32) + (1 << 22)) >> 23)
    b *= np.int32(np.int32(octaves + 127) << 23).view(f32)
    x = (a - b) / (a + b)
    square = x * x
    series = f32(2 / 3) + square * (f32(2 / 5) + square * (f32(2 / 7) + square * f32(2 / 9)))
    return f32(octaves) * f32(_LN2) + x * (f32(2) + square * series)


@kernel
def qam_llrs(rows: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """float32 [symbol, (real, imaginary, noise variance)] → [symbol, bit], positive for a 1.

    Each likelihood is held as a mantissa and a power of two. So one exponential serves all the
    bits, and each sum can still be scaled by its own largest term, which prevents underflow.
    """
    widest_vectors()
    bits = round(np.log2(len(levels)))
    out = np.empty((len(rows), 2 * bits), f32)
    sample, precision, llr = np.empty(_BLOCK, f32), np.empty(_BLOCK, f32), np.empty(_BLOCK, f32)
    mantissa, exponent = np.empty((len(levels), _BLOCK), f32), np.empty((len(levels), _BLOCK), f32)
    largest, total = np.empty((2, _BLOCK), f32), np.empty((2, _BLOCK), f32)
    for start in range(0, len(rows), _BLOCK // 2):
        given, found = rows[start : start + _BLOCK // 2], out[start : start + _BLOCK // 2]
        count = 2 * len(given)
        for n in range(len(given)):
            sample[2 * n], sample[2 * n + 1] = given[n, 0], given[n, 1]
            precision[2 * n] = precision[2 * n + 1] = given[n, 2]
        for n in range(count):
            variance = f32(LEAST_VARIANCE) if precision[n] < f32(LEAST_VARIANCE) else precision[n]
            precision[n] = f32(1 / _LN2) / variance
        for label in range(len(levels)):
            level = levels[label]
            for n in range(count):
                power = -(sample[n] - level) * (sample[n] - level) * precision[n]
                exponent[label, n] = whole = np.rint(power)
                mantissa[label, n] = _exp2(_fraction(power, whole))
        for bit in range(bits):
            for side in range(2):
                for n in range(count):
                    largest[side, n], total[side, n] = -np.inf, 0
            for label in range(len(levels)):
                side = label >> (bits - 1 - bit) & 1
                for n in range(count):
                    largest[side, n] = max(largest[side, n], exponent[label, n])
            for label in range(len(levels)):
                side = label >> (bits - 1 - bit) & 1
                for n in range(count):
                    scale = _power_of_two(exponent[label, n] - largest[side, n])
                    total[side, n] += mantissa[label, n] * scale
            for n in range(count):
                octaves = largest[1, n] - largest[0, n]
                llr[n] = octaves * f32(_LN2) + _log_ratio(total[1, n], total[0, n])
            for n in range(len(given)):
                found[n, 2 * bit], found[n, 2 * bit + 1] = llr[2 * n], llr[2 * n + 1]
    return out


@inline
def _fraction(power: np.float32, whole: np.float32) -> np.float32:
    """Bounded, since a fused multiply-add would leave in it all the rounding of a large `power`."""
    return min(max(power - whole, f32(-0.5)), f32(0.5))


def qam_llrs_numpy(rows: np.ndarray, levels: np.ndarray) -> np.ndarray:
    from scipy.special import logsumexp

    variance = np.maximum(rows[:, 2, None, None].astype(float), LEAST_VARIANCE)
    likelihood = -((rows[:, :2, None].astype(float) - levels) ** 2) / variance
    ones = np.arange(len(levels)) >> np.arange(round(np.log2(len(levels))))[::-1, None] & 1 == 1
    llrs = [
        logsumexp(likelihood[..., one], -1) - logsumexp(likelihood[..., ~one], -1) for one in ones
    ]
    return np.concatenate(llrs, axis=1)
