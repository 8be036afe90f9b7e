"""The sample loops of phase noise, each with its NumPy twin."""

import numpy as np

from channels.kernels.jit import kernel
from channels.kernels.phasor import unit_phasor

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_MIX_1, _MIX_2 = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)
_OCTAVE_STRIDE = 1 << 56  # keeps the octaves' counters apart
_FIELD = np.uint64(0xFFFF)
_MEAN, _SCALE = 2 * 0xFFFF, 3**0.5 / 0x10000


@kernel
def _white(key: np.uint64, first: int, out: np.ndarray) -> None:
    """Unit variance: the sum of the four 16-bit fields of SplitMix64 at each counter."""
    for n in range(len(out)):
        z = key + np.uint64(first + n) * _GOLDEN
        z = (z ^ (z >> np.uint64(30))) * _MIX_1
        z = (z ^ (z >> np.uint64(27))) * _MIX_2
        z ^= z >> np.uint64(31)
        total = (z & _FIELD) + (z >> np.uint64(16) & _FIELD) + (z >> np.uint64(32) & _FIELD)
        out[n] = np.float32(np.int32(total + (z >> np.uint64(48))) - _MEAN) * np.float32(_SCALE)


@kernel
def _correlate(white: np.ndarray, taps: np.ndarray, out: np.ndarray) -> None:
    out[:] = 0
    for start in range(0, len(taps), 4):
        a, b, c, d = taps[start], taps[start + 1], taps[start + 2], taps[start + 3]
        x = white[start:]
        for n in range(len(out)):
            out[n] += a * x[n] + b * x[n + 1] + c * x[n + 2] + d * x[n + 3]


@kernel
def synthesise(
    key: np.uint64, taps: np.ndarray, midpoint: np.ndarray, first: int, count: int
) -> np.ndarray:
    """[sample]: the sum of all octaves from sample `first`; `taps` is [octave, tap]."""
    octaves, length = taps.shape
    # Each octave makes whole pairs of samples, from an even start.
    starts, pairs = np.empty(octaves, np.int64), np.empty(octaves, np.int64)
    low, high = first, first + count
    for octave in range(octaves):
        starts[octave], pairs[octave] = low & ~1, (high + 1 >> 1) - (low >> 1)
        low, high = (low >> 1) - 3, (high + 1 >> 1) + 4
    most = 2 * pairs.max()
    white, band = np.empty(most + length, np.float32), np.empty(most, np.float32)
    slow, fast, skip = np.zeros(most + 8), np.empty(most + 8), 0
    for octave in range(octaves - 1, -1, -1):
        size = 2 * pairs[octave]
        _white(key, starts[octave] + octave * _OCTAVE_STRIDE, white[: size + length])
        _correlate(white, taps[octave], band[:size])
        x = slow[skip:]
        a, b, c, d = midpoint[0], midpoint[1], midpoint[2], midpoint[3]
        for n in range(pairs[octave]):
            between = a * (x[n] + x[n + 7]) + b * (x[n + 1] + x[n + 6])
            between += c * (x[n + 2] + x[n + 5]) + d * (x[n + 3] + x[n + 4])
            fast[2 * n] = x[n + 3] + band[2 * n]
            fast[2 * n + 1] = between + band[2 * n + 1]
        slow, fast = fast, slow
        skip = ((starts[octave - 1] >> 1) - 3 if octave else first) - starts[octave]
    return slow[skip : skip + count]


def synthesise_numpy(
    key: np.uint64, taps: np.ndarray, midpoint: np.ndarray, first: int, count: int, octave: int = 0
) -> np.ndarray:
    if octave == len(taps):
        return np.zeros(count)
    counter = first + octave * _OCTAVE_STRIDE + np.arange(count + taps.shape[1] - 1)
    z = key + counter.astype(np.uint64) * _GOLDEN
    z = (z ^ (z >> 30)) * _MIX_1
    z = (z ^ (z >> 27)) * _MIX_2
    white = ((z ^ (z >> 31)).view(np.uint16).reshape(-1, 4).sum(1, float) - _MEAN) * _SCALE
    slow = synthesise_numpy(key, taps, midpoint, first // 2 - 3, count // 2 + 8, octave + 1)
    doubled = np.stack([slow[3:-4], np.correlate(slow, midpoint)], axis=1).ravel()
    return np.correlate(white, taps[octave]) + doubled[first % 2 :][:count]


@kernel
def rotate_phase(rails: np.ndarray, phase: np.ndarray) -> None:
    """Rotate interleaved I and Q values by `phase` [sample], in place."""
    for n in range(len(phase)):
        cycles = phase[n] * (0.5 / np.pi)
        cosine, sine = unit_phasor(np.float32(cycles - np.rint(cycles)))
        i, q = rails[2 * n], rails[2 * n + 1]
        rails[2 * n] = i * cosine - q * sine
        rails[2 * n + 1] = i * sine + q * cosine


def rotate_phase_numpy(samples: np.ndarray, phase: np.ndarray) -> np.ndarray:
    return samples * np.exp(1j * phase)
