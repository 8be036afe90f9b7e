"""Hard decisions for the decision-directed stage. Errors are counted elsewhere."""

import numpy as np

from channels.kernels.jit import kernel

# The constellation's margin over the noise variance. Above the first, about 5 % of decisions are
# wrong and they help the fit. Above the second, too few are wrong to hide any noise.
DECISION_DIRECTED_MARGIN = 2.0
NOISE_ESTIMATE_MARGIN = 4.0


def margin(constellation: np.ndarray) -> float:
    """The squared distance from a point to the nearest decision boundary."""
    distance = np.abs(constellation[:, None] - constellation)
    return float(distance[distance > 0].min() / 2) ** 2


@kernel
def nearest(symbols: np.ndarray, constellation: np.ndarray) -> np.ndarray:
    """The index [user, symbol] of the constellation point nearest to each symbol."""
    index = np.zeros(symbols.shape, np.int32)
    for user in range(len(symbols)):
        real, imag = symbols[user].real.copy(), symbols[user].imag.copy()
        best, choice = np.full(len(real), np.inf, np.float32), index[user]
        for p in range(len(constellation)):
            a, b, label = constellation[p].real, constellation[p].imag, np.int32(p)
            for n in range(len(real)):
                distance = (real[n] - a) ** 2 + (imag[n] - b) ** 2
                choice[n] = label if distance < best[n] else choice[n]
                best[n] = min(distance, best[n])
    return index


def nearest_numpy(symbols: np.ndarray, constellation: np.ndarray) -> np.ndarray:
    return np.abs(symbols[:, :, None] - constellation).argmin(axis=2)
