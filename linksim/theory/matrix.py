"""The SINR that the channel and precoder matrices predict, with no waveform."""

import numpy as np
from numpy.typing import ArrayLike

from channels.errors import InputError


def gram_sinr(channel: np.ndarray, noise_variance: ArrayLike) -> np.ndarray:
    """ρML / tr(Ḡ⁻¹): every user's SINR under ZF, for `channel` [user, snapshot, element].

    The transmit power is 1, so ρ = 1 / `noise_variance`. A singular channel gives 0.
    """
    values = np.linalg.svd(channel.reshape(len(channel), -1), compute_uv=False)
    singular = len(values) < len(channel) or values[-1] <= values[0] * np.finfo(float).eps
    return (0.0 if singular else 1 / np.sum(values**-2.0)) / np.asarray(noise_variance)


def matrix_sinr(
    channel: np.ndarray, precoder: np.ndarray, noise_variance: ArrayLike, combiner: str = "sum"
) -> np.ndarray:
    """[..., user]: the SINR after combining, for any precoder and each noise variance [...].

    `channel` is the true one, [user, snapshot, element]; `precoder` is [snapshot, element, user].
    Any further columns of it only interfere. The `combiner` is "sum" or "mmse".
    """
    users, snapshots, _ = channel.shape
    if combiner == "mmse":
        return _mmse_sinr(np.einsum("klm,lmj->klj", channel, precoder), np.asarray(noise_variance))
    if combiner != "sum":
        raise InputError(f'combiner = {combiner!r}: it must be "sum" or "mmse".')
    coupling = (
        channel.reshape(users, -1) @ precoder.reshape(-1, precoder.shape[2]) / np.sqrt(snapshots)
    )
    power = coupling.real**2 + coupling.imag**2
    wanted = power.diagonal().copy()
    np.fill_diagonal(power, 0)
    return wanted / (power.sum(axis=1) + np.asarray(noise_variance)[..., None])


def _mmse_sinr(coupling: np.ndarray, noise_variance: np.ndarray) -> np.ndarray:
    """dᴴR⁻¹d from [user, snapshot, sending user], along the interference's singular vectors."""
    users, snapshots, _ = coupling.shape
    own = coupling.diagonal(axis1=0, axis2=2).T
    others = np.concatenate(
        [
            coupling * (1 - np.eye(users, coupling.shape[2]))[:, None],
            np.zeros((users, snapshots, snapshots)),
        ],
        axis=2,
    )
    directions, amplitudes, _ = np.linalg.svd(others, full_matrices=False)
    wanted = np.abs(np.einsum("kli,kl->ki", directions.conj(), own)) ** 2
    return np.sum(wanted / (amplitudes**2 + noise_variance[..., None, None]), axis=-1)
