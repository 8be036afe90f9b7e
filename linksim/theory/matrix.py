"""The SINR that the channel and precoder matrices predict, with no waveform."""

import numpy as np
from numpy.typing import ArrayLike

from channels.errors import InputError


def gram_sinr(channel: np.ndarray, noise_variance: ArrayLike) -> np.ndarray:
    """The linear SINR that zero forcing gives to every user: 1 / (σ² tr((HHᴴ)⁻¹)).

    HHᴴ is the Gram matrix of `channel` [user, snapshot, element], with the snapshots side by side.
    The transmit power is 1, and σ² is `noise_variance`. The paper writes this as ρML / tr(Ḡ⁻¹). A
    singular channel gives 0.

    >>> import numpy as np
    >>> from linksim import theory
    >>> channel = np.array([[[1, 0]], [[1, 1]]])  # the trace is 3
    >>> print(theory.gram_sinr(channel, noise_variance=1 / 30).round(6))
    10.0
    """
    values = np.linalg.svd(channel.reshape(len(channel), -1), compute_uv=False)
    singular = len(values) < len(channel) or values[-1] <= values[0] * np.finfo(float).eps
    return (0.0 if singular else 1 / np.sum(values**-2.0)) / np.asarray(noise_variance)


def matrix_sinr(
    channel: np.ndarray, precoder: np.ndarray, noise_variance: ArrayLike, combiner: str = "sum"
) -> np.ndarray:
    """Each user's linear SINR [..., user] under any precoder, for each noise variance [...].

    `channel` is the true one, [user, snapshot, element], and `precoder` is [snapshot, element,
    user]. Any further columns of it only interfere.

    With the `combiner` "sum", a user adds its snapshots, and the SINR is its own stream's power
    over that of the other streams and the noise. With "mmse" it is dᴴR⁻¹d, where d holds the user's
    own gain in each snapshot, and R is the covariance of interference and noise.

    >>> import numpy as np
    >>> from linksim import theory
    >>> channel, precoder = np.array([[[1, 0]], [[1, 1]]]), np.eye(2)[None]
    >>> theory.matrix_sinr(channel, precoder, noise_variance=0.25).round(6).tolist()
    [4.0, 0.8]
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
