"""Linear precoders: maximum-ratio transmission, zero forcing and regularised zero forcing.

Each takes a channel [user, snapshot, element] and gives weights [snapshot, element, user], before
they are scaled to the transmit power. H has one row for each of the K users, with the snapshots
side by side. The inverses are in float64, from QR factors.
"""

import numpy as np

_CHOLESKY_CONDITION = 1e4  # the error is its square times float64's precision: 1e-8


def matched(channel: np.ndarray, noise_variance: float) -> np.ndarray:
    """Maximum-ratio transmission (MRT): W = Hᴴ (Lo, 1999)."""
    return np.ascontiguousarray(channel.transpose(1, 2, 0)).conj()


def zero_forcing(channel: np.ndarray, noise_variance: float) -> np.ndarray:
    """Zero forcing (ZF): W = Hᴴ (H Hᴴ)⁻¹ (Wiesel, Eldar and Shamai, 2008).

    It is the right inverse of least energy, and gives every user the same gain.
    """
    return right_inverse(channel, 0.0)


def regularised(channel: np.ndarray, noise_variance: float) -> np.ndarray:
    """Regularised zero forcing (RZF): W = Hᴴ (H Hᴴ + K σ² I)⁻¹, for noise variance σ².

    It trades interference against noise for the least mean square error (Peel, Hochwald and
    Swindlehurst, 2005).
    """
    return right_inverse(channel, len(channel) * noise_variance)


def right_inverse(channel: np.ndarray, diagonal_loading: float) -> np.ndarray:
    """Hᴴ (H Hᴴ + α I)⁻¹ for a diagonal loading α, from the QR factors of Hᴴ stacked on √α I."""
    users, snapshots, elements = channel.shape
    rows = channel.reshape(users, -1)
    tall = rows.conj().T
    if diagonal_loading or users > len(tall):
        tall = np.vstack([tall, np.sqrt(diagonal_loading) * np.eye(users)])
    weights = _by_cholesky_qr(tall, rows @ tall[: rows.shape[1]] + diagonal_loading * np.eye(users))
    if weights is None:
        weights = _by_householder_qr(tall)
    return weights[: snapshots * elements].reshape(snapshots, elements, users)


def _by_cholesky_qr(tall: np.ndarray, gram: np.ndarray) -> np.ndarray | None:
    """Q R⁻ᴴ at a third of the cost, or None if that would be less exact than a complex64."""
    try:
        r = np.linalg.cholesky(gram, upper=True)
    except np.linalg.LinAlgError:
        return None
    inverse = np.linalg.inv(r)
    if not np.linalg.norm(r) * np.linalg.norm(inverse) < _CHOLESKY_CONDITION:
        return None
    return tall @ (inverse @ inverse.conj().T)


def _by_householder_qr(tall: np.ndarray) -> np.ndarray:
    """Q R⁻ᴴ, however ill-conditioned `tall` is."""
    q, r = np.linalg.qr(tall)
    # Coincident users leave a zero pivot. Raising it to the size of rounding gives ZF's own limit:
    # all the power goes where nobody receives it.
    pivots = r.diagonal().real
    floor = np.finfo(float).eps * np.abs(pivots).max()
    np.fill_diagonal(r, np.where(np.abs(pivots) < floor, floor, pivots))
    return q @ np.linalg.inv(r).conj().T
