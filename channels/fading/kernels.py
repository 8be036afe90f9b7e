"""The sample loops of fading, each with its NumPy twin."""

import numpy as np

from channels.kernels.jit import kernel

_BLOCK = 128


@kernel
def sum_of_sinusoids(start: np.ndarray, step_cycles: np.ndarray, samples: int) -> np.ndarray:
    """complex64 [row, sample]: phasors [row, sinusoid] that begin at `start` and rotate evenly."""
    rows, count = start.shape
    out = np.empty((rows, samples), np.complex64)
    # A block of each sinusoid is tabulated once; its anchor moves on in float64, so nothing drifts.
    cos, sin = np.empty((count, _BLOCK), np.float32), np.empty((count, _BLOCK), np.float32)
    real, imag = np.empty(_BLOCK, np.float32), np.empty(_BLOCK, np.float32)
    for row in range(rows):
        rotation = np.exp(2j * np.pi * step_cycles[row])
        block_rotation = np.ones(count, np.complex128)
        for i in range(_BLOCK):
            for n in range(count):
                cos[n, i], sin[n, i] = block_rotation[n].real, block_rotation[n].imag
                block_rotation[n] *= rotation[n]
        anchor = start[row].copy()
        for first in range(0, samples, _BLOCK):
            real[:] = 0
            imag[:] = 0
            for n in range(count):
                a, b = np.float32(anchor[n].real), np.float32(anchor[n].imag)
                for i in range(_BLOCK):
                    real[i] += a * cos[n, i] - b * sin[n, i]
                    imag[i] += a * sin[n, i] + b * cos[n, i]
                anchor[n] *= block_rotation[n]
            block = out[row, first : first + _BLOCK]
            for i in range(len(block)):
                block[i] = complex(real[i], imag[i])
    return out


def sum_of_sinusoids_numpy(start: np.ndarray, step_cycles: np.ndarray, samples: int) -> np.ndarray:
    phasors = np.exp(2j * np.pi * step_cycles[:, :, None] * np.arange(samples))
    return (start[:, :, None] * phasors).sum(axis=1).astype(np.complex64)


@kernel
def hold_gains(samples: np.ndarray, gain: np.ndarray, edges: np.ndarray) -> None:
    """Scale `samples` [user, sample] in place by `gain` [user, snapshot] between `edges`."""
    for user in range(samples.shape[0]):
        for snapshot in range(gain.shape[1]):
            factor = gain[user, snapshot]
            part = samples[user, edges[snapshot] : edges[snapshot + 1]]
            for i in range(len(part)):
                part[i] *= factor


def hold_gains_numpy(samples: np.ndarray, gain: np.ndarray, edges: np.ndarray) -> None:
    samples *= np.repeat(gain, np.diff(edges), axis=1)
