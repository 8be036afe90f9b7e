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
    products, power = received * sent.conj(), sent.real**2 + sent.imag**2

    def banded(values: np.ndarray) -> np.ndarray:
        padded = np.pad(values.sum(axis=1), ((0, 0), (0, bands * width - subcarriers)))
        return padded.reshape(users * bands, width)

    basis = _basis(width, span)
    terms = basis.shape[1]
    # With each subcarrier's outer product as a row of floats, one product serves every band.
    outer = np.ascontiguousarray(basis.conj()[:, :, None] * basis[:, None]).reshape(width, -1)
    normal = (banded(power) @ outer.view(float)).view(complex).reshape(users, bands, terms, terms)
    normal += np.maximum(noise_ratio, 1e-9)[:, None, None, None] * np.eye(terms)
    inverse = np.linalg.inv(normal).reshape(-1, terms, terms)
    paths = (inverse @ (banded(products) @ basis.conj())[..., None])[..., 0]
    gain = (paths @ basis.T).reshape(users, 1, -1)[..., :subcarriers]
    leverage = inverse.reshape(len(inverse), -1).view(float) @ outer.view(float).T
    leverage = leverage.reshape(users, 1, -1)[..., :subcarriers]
    # The leave-one-out identity of least squares.
    return (gain - leverage * products) * (1 / np.maximum(1 - leverage * power, 1e-9))


@lru_cache(maxsize=32)
def _basis(width: int, span: float) -> np.ndarray:
    """[subcarrier, term]: a root of the gains' covariance, for delays from −span / 8 to `span`."""
    apart = np.subtract.outer(np.arange(width), np.arange(width))
    covariance = np.sinc(apart * span * 9 / 8) * np.exp(-1j * np.pi * apart * span * 7 / 8)
    powers, vectors = np.linalg.eigh(covariance)
    return vectors[:, powers > 1e-6] * np.sqrt(powers[powers > 1e-6])
