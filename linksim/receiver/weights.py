"""The weights that combine the diversity branches, estimated from known symbols.

Weights fitted to a symbol overstate that symbol's SINR. So they are cross-validated: the snapshot
is cut into short blocks, and each block's weights are estimated from all the others.
"""

import math

import numpy as np

from linksim.receiver import doppler
from linksim.receiver.combiners import Combiner, mmse
from linksim.receiver.moments import block_moments, leave_one_out_statistics, scale_and_score

_BLOCK_SYMBOLS = 6
MEMORIES = (16.0, 5.0, 1.6)
"""The windows that can follow a moving channel: their 1/e lengths, in known symbols per weight."""
PENALTY = 2.0
"""Each shorter window must raise the log likelihood by this much: following noise costs SINR."""
_STEADY_BLOCKS = 13
MIX_PADDING = 4


def unit_weights(combiner: Combiner, gains: np.ndarray, covariance: np.ndarray) -> np.ndarray:
    """[..., snapshot]: the combiner's weights, scaled to leave the noise's variance as it is."""
    return unit_norm(call_combiner(combiner, gains, covariance))


def unit_norm(weights: np.ndarray) -> np.ndarray:
    """[..., snapshot]. Weights that are all zero become equal ones."""
    peak = np.abs(weights).max(axis=-1, keepdims=True)
    weights = np.divide(weights, peak, out=np.ones_like(weights), where=peak > 1e-300)
    return weights / np.sqrt(np.vecdot(weights, weights).real)[..., None]


def steady_weights(
    combiner: Combiner, noiseless: np.ndarray, sent: np.ndarray, noise_variance: np.ndarray
) -> np.ndarray:
    """[snr, user, block, snapshot] of unit norm, for a whole frame's gains and covariance.

    `noiseless` [user, snapshot, symbol] and `sent` [user, symbol] have the same Doppler shift.
    """
    _, size, count = noiseless.shape
    moments, counts = _moments(noiseless, sent, np.arange(count), count, _STEADY_BLOCKS)
    gains, covariance = leave_one_out_statistics(moments, counts, 1.0)
    covariance = covariance + np.multiply.outer(noise_variance, np.eye(size))[:, None, None]
    weights = unit_weights(combiner, np.broadcast_to(gains, covariance.shape[:-1]), covariance)
    # The blocks must agree in phase. Their own gains would add each fit's error to the symbols.
    return (
        weights
        * np.exp(1j * np.angle(np.vecdot(weights, gains.mean(axis=1, keepdims=True))))[..., None]
    )


def weight_blocks(symbols: int) -> int:
    """How many blocks `adaptive_weights` cuts a snapshot into."""
    return max(-(-symbols // _BLOCK_SYMBOLS), 4)


def adaptive_weights(
    combiner: Combiner, branches: np.ndarray, sent: np.ndarray, known: slice, cycles: np.ndarray
) -> np.ndarray:
    """[user, block, snapshot], over the window that best predicts each user's known symbols.

    `branches` is [user, snapshot, symbol], and rotates by `cycles` [user] a symbol. `sent`
    [user, known symbol] is what was sent at the `known` symbols.
    """
    users, size, count = branches.shape
    positions, blocks = np.arange(count)[known], weight_blocks(count)
    # Rotating what was sent gives the same fit as derotating every branch.
    rotated = doppler.derotate(sent, -cycles * known.step)
    moments, counts = _moments(branches[:, :, known], rotated, positions, count, blocks)
    memories = [size * memory for memory in MEMORIES if 2 * size * memory < len(positions)]
    best, least = np.empty((*moments.shape[:2], size), complex), np.full(users, np.inf)
    for rank, memory in enumerate([math.inf, *memories]):
        decay = math.exp(-len(positions) / blocks / memory)
        gains, covariance = leave_one_out_statistics(moments, counts, decay)
        trials = [call_combiner(combiner, gains, covariance)]
        if combiner is mmse and not rank:  # without fading, equal weights beat noisy estimates
            trials.insert(0, np.ones_like(gains))
        for estimated, weights in enumerate(trials):
            error = scale_and_score(weights, gains, covariance, moments)
            error *= math.exp(PENALTY * (rank + (rank > 0 or estimated)) / len(positions))
            better = ~(error >= least)
            best[better], least[better] = weights[better], error[better]
    return best


def find_doppler(branches: np.ndarray, pilots: np.ndarray, at_pilots: slice) -> np.ndarray:
    """[user] cycles per symbol, of `branches` [user, snapshot, symbol] and `pilots` [user, pilot].

    It is read from the plain sum, unless fading has left another mix of the snapshots far better.
    """
    size, count = branches.shape[1], pilots.shape[1]
    power = (branches @ branches.conj().mT).astype(complex) / branches.shape[2]
    power += (1e-6 * np.trace(power, axis1=1, axis2=2).real + 1e-30)[:, None, None] * np.eye(size)
    received = branches[:, :, at_pilots]
    white = np.linalg.inv(np.linalg.cholesky(power)) @ received
    plain = received.sum(axis=1) / np.sqrt(power.sum(axis=(1, 2)).real)[:, None]
    spectrum = np.fft.fft(
        np.hstack([plain[:, None], white]) * pilots.conj()[:, None], MIX_PADDING * count
    )
    energy = np.abs(spectrum) ** 2 / count
    mixed = energy[:, 1:].sum(axis=1)
    mix = np.take_along_axis(spectrum[:, 1:], mixed.argmax(axis=1)[:, None, None], axis=2)
    # Chance gives each further weight about one unit of energy, and the search a few more.
    better = mixed.max(axis=1) > energy[:, 0].max(axis=1) + 2 * size + 2
    combined = np.where(better[:, None], np.sum(mix.conj() * white, axis=1), plain)
    cycles = doppler.search(combined * pilots.conj(), at_pilots.step)
    steady = doppler.derotate(combined.astype(np.complex64), cycles * at_pilots.step)
    return cycles + doppler.remainder(steady, pilots, at_pilots.step * np.arange(count))


def _moments(
    branches: np.ndarray, sent: np.ndarray, positions: np.ndarray, symbols: int, blocks: int
) -> tuple[np.ndarray, np.ndarray]:
    """`block_moments` in blocks cut as `weigh` cuts them, and the known symbols in each."""
    block = positions // -(-symbols // blocks)
    received, wanted = (np.ascontiguousarray(array, np.complex64) for array in (branches, sent))
    return block_moments(received, wanted, block, blocks), np.bincount(block, minlength=blocks)


def call_combiner(combiner: Combiner, gains: np.ndarray, covariance: np.ndarray) -> np.ndarray:
    size = gains.shape[-1]
    weights = combiner(gains.reshape(-1, size), covariance.reshape(-1, size, size))
    return np.array(weights, complex, order="C").reshape(gains.shape)
