"""Precoders, designed in float64 from the QR factors of the channel."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from channels.errors import InputError
from linksim.schemes.occasion import Occasion, asked_for

SINGULAR_CONDITION = 1e8
"""Past this condition number of the channel, its Gram matrix is singular in float64."""
_CHOLESKY_CONDITION = 1e4  # the error is its square times float64's precision: 1e-8
_ALONE = Occasion()


@dataclass(frozen=True)
class Precoder:
    """A precoder and what the link must know about it."""

    design: Callable[..., np.ndarray]
    """(channel [user, snapshot, element], noise variance) → [snapshot, element, user], at any
    scale. User k receives channel[k, l] @ weights[l] in snapshot l, at a transmit power of 1.
    Further parameters named `drop`, `group` or `generator`, with no default, are filled in."""
    space_time: bool = False
    """Whether it spans `stab.repetitions` snapshots rather than one."""
    uses_noise: bool = True
    """If not, the points of a power sweep share their waveforms."""
    one_at_a_time: bool = False
    """Whether its users take turns."""

    @cached_property
    def _keywords(self) -> tuple[str, ...]:
        return asked_for(self.design)

    def __call__(
        self, channel: np.ndarray, noise_variance: float = 0.0, occasion: Occasion = _ALONE
    ) -> np.ndarray:
        """The design, scaled so that the mean power of a snapshot is 1: ‖F‖² = L."""
        users, snapshots, elements = channel.shape
        extras = {name: getattr(occasion, name) for name in self._keywords}
        weights = np.asarray(self.design(channel, noise_variance, **extras), complex)
        energy = np.vdot(weights, weights).real
        if weights.shape != (snapshots, elements, users) or not 0 < energy < np.inf:
            raise InputError(
                f"The precoder {getattr(self.design, '__name__', self.design)} gave shape "
                f"{weights.shape} and energy {energy:g}. Return finite weights, not all zero, of "
                f"shape [snapshot, element, user] = {(snapshots, elements, users)}."
            )
        return weights * np.sqrt(snapshots / energy)


def matched(channel: np.ndarray, noise_variance: float) -> np.ndarray:
    """Maximum-ratio transmission."""
    return np.ascontiguousarray(channel.transpose(1, 2, 0)).conj()


def zero_forcing(channel: np.ndarray, noise_variance: float) -> np.ndarray:
    """The right inverse of least energy, which gives every user the same gain."""
    return _right_inverse(channel, 0.0)


def regularised(channel: np.ndarray, noise_variance: float) -> np.ndarray:
    """The inverse that trades interference against noise for the least mean square error."""
    return _right_inverse(channel, len(channel) * noise_variance)


def _right_inverse(channel: np.ndarray, loading: float) -> np.ndarray:
    """Hᴴ (H Hᴴ + loading × I)⁻¹, from the QR factors of Hᴴ stacked on √loading × I."""
    users, snapshots, elements = channel.shape
    rows = channel.reshape(users, -1)
    tall = rows.conj().T
    if loading or users > len(tall):
        tall = np.vstack([tall, np.sqrt(loading) * np.eye(users)])
    weights = _by_cholesky_qr(tall, rows @ tall[: rows.shape[1]] + loading * np.eye(users))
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
    # Coincident users leave a zero pivot. Raising it to rounding level gives ZF's own limit:
    # all the power goes where nobody receives it.
    pivots = r.diagonal().real
    floor = np.finfo(float).eps * np.abs(pivots).max()
    np.fill_diagonal(r, np.where(np.abs(pivots) < floor, floor, pivots))
    return q @ np.linalg.inv(r).conj().T


def is_singular(channel: np.ndarray, weights: np.ndarray) -> bool:
    """Whether `weights` deliver next to nothing, as when ZF meets coincident users."""
    # For ZF, this over any user's gain is the channel's condition number in the Frobenius norm.
    scale = np.sqrt(np.vdot(channel, channel).real * len(weights))
    gains = (abs(np.sum(own * weights[:, :, user])) for user, own in enumerate(channel))
    return all(gain * SINGULAR_CONDITION < scale for gain in gains)


PRECODERS = {
    "zf": Precoder(zero_forcing, uses_noise=False),
    "rzf": Precoder(regularised),
    "mrt": Precoder(matched, uses_noise=False),
    "stab": Precoder(zero_forcing, space_time=True, uses_noise=False),
    "stab-rzf": Precoder(regularised, space_time=True),
    "tdma": Precoder(matched, uses_noise=False, one_at_a_time=True),
}
