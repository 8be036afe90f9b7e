"""Linear precoders with a power allocation that maximises the sum rate."""

import numpy as np

from linksim.schemes.precoders.linear import regularised, zero_forcing

WMMSE_ROUNDS = 200
WMMSE_GAIN = 2e-5
"""It ends when a round adds less than this share of the sum rate."""
FADED_SINR = 1e-4
"""WMMSE starves a user without ever reaching zero. At this share of the best SINR, or of 1 if that
is less, the user gets nothing."""


def water_filled(channel: np.ndarray, noise_variance: float) -> np.ndarray:
    """Zero forcing with water-filling power allocation (Yoo and Goldsmith, 2006).

    User k gets the power pₖ = max(μ − σ² ‖wₖ‖², 0) along its zero-forcing beam wₖ. The water level
    μ makes the powers add up to 1.
    """
    weights = zero_forcing(channel, 0.0)
    energy = np.sum(weights.real**2 + weights.imag**2, axis=(0, 1))
    # The snapshots' sum has L times the noise, and they have L times the energy to spend.
    return weights * np.sqrt(water_fill(noise_variance * energy) / energy)


def water_fill(floors: np.ndarray) -> np.ndarray:
    """[user]: the powers, 1 in all, that give the most of Σ log(1 + power / floor)."""
    floors = floors - floors.min()  # so that the power is not lost in their rounding
    water_levels = (1 + np.cumsum(np.sort(floors))) / np.arange(1, len(floors) + 1)
    return np.maximum(water_levels.min() - floors, 0)


def wmmse(channel: np.ndarray, noise_variance: float) -> np.ndarray:
    """Weighted minimum mean square error (WMMSE) precoding for the sum rate (Shi et al., 2011).

    From regularised zero forcing, each iteration finds every user's MMSE receiver uₖ and weight vₖ
    = 1 + SINRₖ. With A = diag(vₖ |uₖ|²), it then sets W = (Hᴴ A H + σ² tr(A) I)⁻¹ Hᴴ diag(vₖ uₖ).

    The weights stay in the span of the users' channels, so each round is a system of that size. The
    noise is scaled by the weights' energy, so the power needs no search (Zhao et al., 2023).
    """
    from scipy.linalg import lapack

    users, snapshots, elements = channel.shape
    basis, small = np.linalg.qr(channel.reshape(users, -1).conj().T)
    rows, active = small.conj().T, np.arange(users)
    weights, last = regularised(rows[:, None], noise_variance)[0], 0.0
    for rounds in range(WMMSE_ROUNDS + 1):
        weights /= np.sqrt(np.vdot(weights, weights).real)
        coupling = rows @ weights
        own = coupling.diagonal().copy()
        np.fill_diagonal(coupling, 0)
        wanted = np.abs(own) ** 2
        unwanted = np.vecdot(coupling, coupling).real + noise_variance
        sinr = wanted / unwanted
        rate = np.log1p(sinr).sum()
        if (kept := sinr >= FADED_SINR * min(sinr.max(), 1)).sum() < len(active):
            rows, weights, active = rows[kept], weights[:, kept], active[kept]
            own, wanted, unwanted, sinr = own[kept], wanted[kept], unwanted[kept], sinr[kept]
        if rounds == WMMSE_ROUNDS or not rate - last > WMMSE_GAIN * rate:
            break
        last, emphasis = rate, sinr / (wanted + unwanted)
        system = (rows.conj().T * emphasis) @ rows
        system.flat[:: len(system) + 1] += noise_variance * emphasis.sum()
        _, better, failed = lapack.zposv(system, rows.conj().T * (own / unwanted))
        if failed:  # the noise is under the rounding, where zero forcing is as good
            break
        weights = better
    full = np.zeros((snapshots * elements, users), complex)
    full[:, active] = basis @ weights
    return full.reshape(snapshots, elements, users)


def wmmse_numpy(channel: np.ndarray, noise_variance: float) -> np.ndarray:
    """The readable twin of `wmmse`, over every element and snapshot."""
    rows = channel.reshape(len(channel), -1)
    weights, last = regularised(channel, noise_variance).reshape(-1, len(rows)), 0.0
    for _ in range(WMMSE_ROUNDS):
        weights /= np.linalg.norm(weights)
        coupling = rows @ weights
        total = np.sum(np.abs(coupling) ** 2, axis=1) + noise_variance
        receiver = coupling.diagonal() / total
        mse_weight = 1 / (1 - np.abs(coupling.diagonal()) ** 2 / total)
        if (rate := np.log(mse_weight).sum()) - last <= WMMSE_GAIN * rate:
            break
        last, emphasis = rate, mse_weight * np.abs(receiver) ** 2
        system = rows @ rows.conj().T * emphasis[
            :, None
        ] + noise_variance * emphasis.sum() * np.eye(len(rows))
        weights = rows.conj().T @ np.linalg.solve(system, np.diag(mse_weight * receiver))
    return weights.reshape(*channel.shape[1:], -1)
