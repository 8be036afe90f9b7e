"""The sum capacity of the broadcast channel, by its dual uplink.

It is the most of log det(I + Σ p hᴴh / σ²) over powers p that add up to 1. That is concave, so at
any p the steepest user's slope, less the mean slope, bounds what is left to win: the duality gap.
"""

import numpy as np

from channels.errors import InputError

_MOST_STEPS = 200
_NEWCOMERS = 40
"""At least this many users with no power yet may enter in a step."""


def sum_capacity(channel: np.ndarray, noise_variance: float, tolerance: float = 1e-6) -> float:
    """The sum capacity of the broadcast channel in bit/s/Hz: the most that any scheme could give.

    By uplink-downlink duality, it is the maximum of log₂ det(I + Σ p[k] h[k]ᴴh[k] / σ²) over powers
    p that add up to 1. Dirty-paper coding reaches it. The true value is at most `tolerance` higher
    than the result.

    `channel` is h [user, element], or [user, snapshot, element] for the mean over the snapshots.
    Two orthogonal users share the power, and get log₂(1 + 3) each:

    >>> import numpy as np
    >>> from linksim import theory
    >>> round(theory.sum_capacity(np.eye(2), noise_variance=1 / 6), 4)
    4.0
    """
    low, high = sum_capacity_bounds(channel, noise_variance, tolerance)
    if not high - low <= tolerance:
        raise InputError(
            f"The sum capacity is from {low:.9g} to {high:.9g} bit/s/Hz, and rounding keeps the "
            f"two more than {tolerance:g} apart. Lower the power, or raise the tolerance."
        )
    return low


def sum_capacity_bounds(
    channel: np.ndarray, noise_variance: float, tolerance: float = 1e-6
) -> tuple[float, float]:
    """A sum rate that can be reached, and one that cannot be passed, in bit/s/Hz.

    They lie on either side of `sum_capacity`, whose arguments they take, and differ by the duality
    gap of its optimisation. Where rounding keeps that gap above `tolerance`, this function still
    answers.

    >>> import numpy as np
    >>> from linksim import theory
    >>> low, high = theory.sum_capacity_bounds(np.eye(2), noise_variance=1 / 6)
    >>> round(low, 4), high - low <= 1e-6
    (4.0, True)
    """
    rows = np.asarray(channel, complex)
    if rows.ndim not in (2, 3) or not rows.size or not np.isfinite(rows).all():
        raise InputError(
            f"channel has shape {rows.shape}. Give finite gains, [user, element] or "
            "[user, snapshot, element]."
        )
    for name, value in (("noise_variance", noise_variance), ("tolerance", tolerance)):
        if np.ndim(value) or not 0 < value < np.inf:
            raise InputError(f"{name} = {value}: it must be one finite number above 0.")
    snapshots = rows.reshape(len(rows), -1, rows.shape[-1]).transpose(1, 0, 2)
    found = [_solve(one / np.sqrt(noise_variance), tolerance * np.log(2)) for one in snapshots]
    low, high = np.mean(found, axis=0) / np.log(2)
    return float(low), float(high)


def _solve(rows: np.ndarray, tolerance: float) -> tuple[float, float]:
    """Both bounds in nats, by Newton's method on the users that have power or most want it."""
    power, rows = _start(rows)
    low, high = 0.0, np.inf
    for _ in range(_MOST_STEPS):
        rate, white = _whiten(rows, power)
        slope = np.vecdot(white, white).real
        low, high = max(low, rate), min(high, rate + max(slope.max() - power @ slope, 0))
        if high - low <= tolerance:
            break
        used = np.flatnonzero(power)
        wanting = np.flatnonzero((power == 0) & (slope > power @ slope))
        wanting = wanting[np.argsort(-slope[wanting])[: max(_NEWCOMERS, len(used))]]
        some = np.concatenate([used, wanting])
        power[some] = _step(white[some] @ white[some].conj().T, power[some])
    return low, max(high, low)


def _start(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Equal powers for the users that stand out most, and `rows` in as few columns as may be."""
    from scipy.linalg import lapack

    energy = np.vecdot(rows, rows).real
    # Past this, the Gram matrix's rounding would show above the noise; or it would be too large.
    if not 0 < energy.max() < 1e6 or len(rows) > 2 * rows.shape[1]:
        return np.eye(1, len(rows), energy.argmax())[0], rows
    factor, pivots, rank, _ = lapack.zpstrf(rows @ rows.conj().T, lower=True)
    factor, order, rank = np.tril(factor[:, :rank]), pivots - 1, max(rank, 1)
    count = max(int(np.count_nonzero(np.abs(factor.diagonal()) ** 2 > np.arange(rank))), 1)
    power = np.zeros(len(rows))
    power[order[:count]] = 1 / count
    return power, factor[np.argsort(order)]


def _whiten(rows: np.ndarray, power: np.ndarray) -> tuple[float, np.ndarray]:
    """log det Σ, and `rows` × Σ^(−1/2), for the uplink's covariance Σ."""
    used = power > 0
    _, values, basis = np.linalg.svd(np.sqrt(power[used, None]) * rows[used], full_matrices=False)
    along = rows @ basis.conj().T
    return np.log1p(values**2).sum(), rows - (along * (1 - (1 + values**2) ** -0.5)) @ basis


def _step(products: np.ndarray, power: np.ndarray) -> np.ndarray:
    """Better powers, from the whitened users' inner products [user, user]."""
    from scipy.optimize import nnls

    slope, size = products.diagonal().real, len(power)
    # On this scale the curvature's diagonal is 1. The ridge serves users that nearly coincide.
    scale = 1 / np.maximum(slope, 1e-300)
    curvature = np.abs(products * np.sqrt(np.outer(scale, scale))) ** 2 + 1e-10 * np.eye(size)
    root, now = np.linalg.cholesky(curvature), power / scale
    target = root.T @ now + np.linalg.solve(root, 1 - (power @ slope) * scale)
    # A last row holds the sum near 1. A heavier one would drown the rest in rounding.
    weight = 10 / scale.max()
    best = (
        scale * nnls(np.vstack([root.T, weight * scale]), [*target, weight], maxiter=30 * size)[0]
    )
    change = best / best.sum() - power
    # Along that line, the rate gains Σ log(1 + t × these).
    gains = _line_gains(products, change)
    lengths = 2.0 ** -np.arange(0, 30, 0.5)
    with np.errstate(divide="ignore"):
        rises = np.log1p(np.maximum(lengths[:, None] * gains, -1)).sum(axis=1)
    # Next to the top, the rise is lost in rounding, and Newton's whole step is the right one.
    length = lengths[np.argmax(rises >= rises.max() - 1e-12)]
    return np.maximum(power + length * change, 0)


def _line_gains(products: np.ndarray, change: np.ndarray) -> np.ndarray:
    moved = change != 0
    values, vectors = np.linalg.eigh(products[np.ix_(moved, moved)])
    root = vectors * np.sqrt(np.maximum(values, 0))
    return np.linalg.eigvalsh((root.conj().T * change[moved]) @ root)
