"""Tomlinson-Harashima precoding (THP): successive pre-subtraction of known interference.

The users are encoded in order. Each one's symbol has the interference of the earlier users
subtracted, and a modulo then bounds its power; the terminal applies the same modulo (Tomlinson,
1971; Harashima and Miyakawa, 1972). This file designs the feedforward weights and the order.
"""

import numpy as np

from linksim.modem.modulo import modulo_rate
from linksim.schemes.precoders.design import Design

_PATIENCE = 8
"""The search for the number of served users ends this many users past its best."""


def thp(channel: np.ndarray, noise_variance: float) -> Design:
    """Zero-forcing Tomlinson-Harashima precoding (Windpassinger et al., 2004).

    With the QR factors Hᴴ = Q R, the weights are W = Q, so H W = Rᴴ is lower triangular: no beam
    reaches an earlier user, and the encoder subtracts the rest. The powers are equal, and the
    strongest remaining user comes first.
    """
    users, snapshots, elements = channel.shape
    basis, _, order = _strongest_first(channel.reshape(users, -1))
    weights = np.zeros((snapshots * elements, users), complex)
    weights[:, order[: basis.shape[1]]] = basis
    return Design(weights.reshape(snapshots, elements, users), modulo_order=order)


def thp_mmse(channel: np.ndarray, noise_variance: float) -> Design:
    """MMSE Tomlinson-Harashima precoding, by uplink-downlink duality (Viswanath and Tse, 2003).

    User k's beam is the dual uplink's MMSE receiver under successive cancellation, at equal powers:
    wₖ ∝ (K σ² I + Σ hⱼᴴ hⱼ)⁻¹ hₖᴴ, summed over the users j that are not yet cancelled. The downlink
    powers give each user its uplink SINR.

    The modulo costs about half a bit. So the first users, who lie far apart, are served linearly,
    and the last get nothing. Both counts are those with the best predicted sum rate.
    """
    users, snapshots, elements = channel.shape
    basis, small, order = _strongest_first(channel.reshape(users, -1))
    rows = small.conj().T / np.sqrt(noise_variance)  # [user in order, dimension]
    linear, served = _best_counts(rows[: len(small)])
    small_weights = _dual_weights(rows[:served, :served], linear)
    weights = np.zeros((snapshots * elements, users), complex)
    weights[:, order[:served]] = basis[:, :served] @ small_weights
    return Design(weights.reshape(snapshots, elements, users), modulo_order=order[linear:served])


def _strongest_first(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Q, R and the order of the pivoted QR factors of `rows`ᴴ, with R's diagonal positive."""
    from scipy.linalg import qr

    # Of users that tie, as at equal ranges, rounding must not choose.
    nudge = 1 - 1e-10 * np.arange(len(rows))
    q, r, order = qr(rows.conj().T * nudge, mode="economic", pivoting=True, check_finite=False)
    sign = np.where(r.diagonal().real < 0, -1, 1)
    return q * sign, r * sign[:, None] / nudge[order], order


def _uplink(rows: np.ndarray) -> np.ndarray:
    """T, upper triangular, with T Tᴴ = (I + H Hᴴ / K)⁻¹ for the first n users, at every n."""
    stacked = np.vstack([rows.conj().T / np.sqrt(len(rows)), np.eye(len(rows))])
    return np.linalg.inv(np.linalg.qr(stacked, mode="r"))


def _best_counts(rows: np.ndarray) -> tuple[int, int]:
    """How many users are linear, and how many are served, at equal powers in the uplink."""
    best = -np.inf, 1, 1
    for served in range(1, len(rows) + 1):
        # [user, n]: its mean square error among the first n + 1 users.
        errors = np.cumsum(np.abs(_uplink(rows[:served, :served])) ** 2, axis=1)
        plain = -np.log2(errors, out=np.zeros_like(errors), where=errors > 0).sum(axis=0)
        with_modulo = modulo_rate(1 / errors.diagonal() - 1)
        rates = plain + with_modulo.sum() - np.cumsum(with_modulo)
        if rates.max() > best[0]:
            best = rates.max(), int(rates.argmax()) + 1, served
        if served - best[2] >= _PATIENCE:
            break
    return best[1:]


def _dual_weights(rows: np.ndarray, linear: int) -> np.ndarray:
    """[dimension, user]: the uplink's receivers, at the powers that give its SINRs downwards."""
    users, index = len(rows), np.arange(len(rows))
    factor = _uplink(rows)
    mixes = factor * factor.diagonal().conj()
    mixes[:, :linear] = factor[:, :linear] @ factor[:linear, :linear].conj().T
    beams = rows.conj().T @ mixes
    beams /= np.linalg.norm(beams, axis=0) + 1e-300
    gains = np.abs(rows @ beams) ** 2
    interferes = (index[:, None] < linear) | (
        index[:, None] < index
    )  # [user, beam], not subtracted
    np.fill_diagonal(interferes, False)
    leaks = gains * interferes
    # At the uplink's SINR, a beam's power must outweigh its user's interference by this much.
    power = np.linalg.solve(np.diag(leaks.sum(axis=0) + users) - leaks, np.ones(users))
    return beams * np.sqrt(np.maximum(power, 0))
