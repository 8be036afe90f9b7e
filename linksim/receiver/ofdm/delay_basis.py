"""LMMSE channel estimation: a fit of paths whose delays lie within the cyclic prefix.

Averaging over neighbouring subcarriers cannot follow a gain whose phase changes quickly across the
band. This model can, if the channel is constant over the snapshot.
"""

from functools import lru_cache

import numpy as np

SPANS = (9 / 128, 9 / 512)
"""The longest delays to try, as shares of the FFT length: the prefix, and a quarter of it."""
_BAND = 96
"""Subcarriers are fitted at most this many at a time, so that the work grows with their number."""


def leave_one_out_gain(
    received: np.ndarray, sent: np.ndarray, noise_ratio: np.ndarray, span: float
) -> np.ndarray:
    """Complex [user, OFDM symbol, subcarrier]: each resource element's gain, from all the others.

    `sent` has that shape too, and is 0 where it is not known. `noise_ratio` [user] is 1 / SNR.
    """
    users, _, subcarriers = received.shape
    bands = -(-subcarriers // _BAND)
    width = -(-subcarriers // bands)
    products, power = received * sent.conj(), np.abs(sent) ** 2

    def banded(values: np.ndarray) -> np.ndarray:
        padded = np.pad(values.sum(axis=1), ((0, 0), (0, bands * width - subcarriers)))
        return padded.reshape(users, bands, width, 1)

    basis = _basis(width, span)
    normal = basis.conj().T @ (banded(power) * basis)
    normal += np.maximum(noise_ratio, 1e-9)[:, None, None, None] * np.eye(basis.shape[1])
    solved = basis @ np.linalg.inv(normal)
    gain = (solved @ (basis.conj().T @ banded(products))).reshape(users, 1, -1)[..., :subcarriers]
    leverage = np.vecdot(basis, solved).real.reshape(users, 1, -1)[..., :subcarriers]
    # The leave-one-out identity of least squares.
    return (gain - leverage * products) / np.maximum(1 - leverage * power, 1e-9)


@lru_cache(maxsize=32)
def _basis(width: int, span: float) -> np.ndarray:
    """[subcarrier, term]: a root of the gains' covariance, for delays from −span / 8 to `span`."""
    apart = np.subtract.outer(np.arange(width), np.arange(width))
    covariance = np.sinc(apart * span * 9 / 8) * np.exp(-1j * np.pi * apart * span * 7 / 8)
    powers, vectors = np.linalg.eigh(covariance)
    return vectors[:, powers > 1e-6] * np.sqrt(powers[powers > 1e-6])
