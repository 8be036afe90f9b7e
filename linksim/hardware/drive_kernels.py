"""The converter's and the amplifier's sample loops. Both take interleaved I and Q values."""

import numpy as np

from channels.kernels.jit import kernel

_CHUNK = 256


@kernel
def amplify(rails: np.ndarray, scale: np.float32, table: np.ndarray, first_segment: int) -> None:
    """Multiply each sample by intercept + slope × power, from its segment of `table`."""
    power = np.empty(_CHUNK, np.float32)
    segment = np.empty(_CHUNK, np.uint32)
    found = np.empty(_CHUNK, np.complex128)
    bits, line = power.view(np.uint32), found.view(np.float32)
    low, high = np.uint32(first_segment), np.uint32(first_segment + len(table) - 1)
    # The look-up has a loop of its own, so that the arithmetic around it is vectorised.
    for start in range(0, len(rails), 2 * _CHUNK):
        x = rails[start : start + 2 * _CHUNK]
        count = len(x) // 2
        for n in range(count):
            power[n] = (x[2 * n] * x[2 * n] + x[2 * n + 1] * x[2 * n + 1]) * scale
        for n in range(count):
            segment[n] = min(max(np.uint32(bits[n] >> 16), low), high) - low
        for n in range(count):
            found[n] = table[segment[n]]
        for n in range(count):
            real = line[4 * n] + line[4 * n + 2] * power[n]
            imag = line[4 * n + 1] + line[4 * n + 3] * power[n]
            i, q = x[2 * n], x[2 * n + 1]
            x[2 * n] = i * real - q * imag
            x[2 * n + 1] = i * imag + q * real


@kernel
def quantise(rails: np.ndarray, per_step: np.float32, top: np.float32, step: np.float32) -> None:
    """Round to the amplitude levels ±0.5, ±1.5 … ±`top`, then scale them by `step`."""
    for n in range(len(rails)):
        level = np.floor(rails[n] * per_step) + np.float32(0.5)
        level = top if level > top else level
        level = -top if level < -top else level
        rails[n] = level * step
