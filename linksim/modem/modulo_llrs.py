"""Exact LLRs after the modulo of Tomlinson-Harashima precoding (THP), with a NumPy twin.

The modulo repeats the constellation periodically. A point's likelihood is the sum over those
images, which Sionna's demapper does not form.
"""

import numpy as np

from channels.kernels.jit import kernel


@kernel
def modulo_llrs(
    rows: np.ndarray, levels: np.ndarray, index: np.ndarray, period: float
) -> np.ndarray:
    """[symbol, (real, imaginary, noise variance)] → [symbol, bit], positive for a 1.

    `levels` are the amplitude levels of one axis. The point of each label is `levels[index]`,
    where `index` is [(real, imaginary), label].
    """
    points, bits = index.shape[1], round(np.log2(index.shape[1]))
    out, likelihood = np.empty((len(rows), bits), np.float32), np.empty((2, len(levels)))
    away, total = np.empty(len(levels)), np.empty((bits, 2))
    for n in range(len(rows)):
        # Past this variance the square is evenly filled, and three images would be too few.
        sharpness = 1 / min(np.float64(rows[n, 2]), period**2 / 2)
        for part in range(2):
            for level in range(len(levels)):
                offset = rows[n, part] - levels[level]
                away[level] = abs(offset - period * np.rint(offset / period))
            nearest = np.inf
            for label in range(points):
                nearest = min(nearest, away[index[part, label]])
            for level in range(len(levels)):
                likelihood[part, level] = 0.0
                for distance in (away[level], period - away[level], period + away[level]):
                    exponent = min((nearest**2 - distance**2) * sharpness, 0.0)
                    if exponent > -300:
                        likelihood[part, level] += np.exp(exponent)
        total[:] = 1e-260
        for label in range(points):
            both = likelihood[0, index[0, label]] * likelihood[1, index[1, label]]
            for bit in range(bits):
                total[bit, label >> (bits - 1 - bit) & 1] += both
        for bit in range(bits):
            out[n, bit] = np.log(total[bit, 1] / total[bit, 0])
        if max(total[0, 0], total[0, 1]) < 1e-100:
            _by_nearest(rows[n], levels, index, period, out[n])
    return out


@kernel
def _by_nearest(
    row: np.ndarray, levels: np.ndarray, index: np.ndarray, period: float, out: np.ndarray
) -> None:
    """Max-log, for a symbol so far from every PSK point that the likelihoods underflow."""
    least = np.full((len(out), 2), np.inf)
    for label in range(index.shape[1]):
        squared = 0.0
        for part in range(2):
            offset = row[part] - levels[index[part, label]]
            squared += (offset - period * np.rint(offset / period)) ** 2
        for bit in range(len(out)):
            side = label >> (len(out) - 1 - bit) & 1
            least[bit, side] = min(least[bit, side], squared)
    for bit in range(len(out)):
        out[bit] = (least[bit, 0] - least[bit, 1]) / row[2]


def modulo_llrs_numpy(rows: np.ndarray, points: np.ndarray, period: float) -> np.ndarray:
    from scipy.special import logsumexp

    shifts = period * np.arange(-4, 5)
    images = points[:, None] + (shifts[:, None] + 1j * shifts).ravel()
    offsets = (rows[:, 0] + 1j * rows[:, 1])[:, None, None] - images
    likelihood = logsumexp(-(np.abs(offsets) ** 2) / rows[:, 2, None, None], axis=2)
    ones = np.arange(len(points)) >> np.arange(round(np.log2(len(points))))[::-1, None] & 1 == 1
    return np.array(
        [
            logsumexp(likelihood[:, one], axis=1) - logsumexp(likelihood[:, ~one], axis=1)
            for one in ones
        ]
    ).T
