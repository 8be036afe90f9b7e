"""A symbol-spaced least-squares equaliser that keeps only the taps that the data support."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

# A tap is used if it explains this many times what a tap fitted to noise would.
THRESHOLD = 3.0
KNOWN_PER_TAP = 3


def equalize(
    received: np.ndarray, sent: np.ndarray, known: slice, taps: int
) -> tuple[np.ndarray, np.ndarray]:
    """The users with intersymbol interference, and their equalised `received` [user, symbol].

    `sent` [user, known symbol] is what was sent at the `known` symbols.
    The input has about unit gain; the output's gain is for the caller to restore.
    """
    rows = sent.shape[1]
    taps = min(taps, rows // KNOWN_PER_TAP)
    if taps < 2:
        return np.empty(0, int), received[:0]
    neighbours = _neighbours(received, taps)
    error = sent - received[:, known]
    error_energy = np.sum(np.abs(error) ** 2, axis=1)
    correlation = (neighbours[:, :, known] @ error.conj()[:, :, None]).conj()
    # Most users have no echo to speak of: their error is not correlated with any neighbour.
    chance = error_energy * np.mean(np.abs(received) ** 2, axis=1)
    strongest = np.abs(correlation[:, 1:, 0]).max(axis=1) ** 2
    users = np.flatnonzero(strongest > THRESHOLD * chance)
    neighbours, error, correlation = neighbours[users], error[users], correlation[users]

    training = np.ascontiguousarray(neighbours[:, :, known])
    gram = (training.conj() @ training.mT).astype(complex)
    gram += (1e-4 * gram[:, :1, :1].real + 1e-20) * np.eye(taps)
    # In the basis that orthonormalises the taps, nearest first, each can be judged on its own.
    whitener = np.linalg.inv(np.linalg.cholesky(gram))
    coefficient = (whitener @ correlation)[:, :, 0]
    explained = np.abs(coefficient) ** 2
    noise = np.maximum(error_energy[users] - explained.sum(axis=1), 0)[:, None] / (rows - taps)
    # The non-negative garrote (Breiman, 1995): drop the weak taps and shrink the doubtful.
    keep = np.maximum(1 - THRESHOLD * noise / (explained + 1e-30), 0)
    keep[:, 0] = 1

    basis = whitener.conj().astype(np.complex64) @ neighbours
    correction = ((keep * coefficient)[:, None, :].astype(np.complex64) @ basis)[:, 0]
    # Take each known symbol's leverage out of its correction: the leave-one-out identity.
    used = (keep[:, None, :] > 0).astype(np.float32)
    leverage = np.minimum((used @ np.abs(basis[:, :, known]) ** 2)[:, 0], 0.9)
    correction[:, known] -= leverage / (1 - leverage) * (error - correction[:, known])
    return users, received[users] + correction


def _neighbours(symbols: np.ndarray, taps: int) -> np.ndarray:
    """[user, tap, symbol]: each symbol, the one before, the one after, and so on outwards."""
    order = np.arange(taps)
    lag = (order + 1) // 2 * np.where(order % 2, 1, -1)
    reach, count = taps // 2, symbols.shape[1]
    padded = np.zeros((len(symbols), count + 2 * reach), symbols.dtype)
    padded[:, reach : reach + count] = symbols
    return sliding_window_view(padded, count, axis=1)[:, reach - lag]
