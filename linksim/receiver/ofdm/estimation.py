"""Weights and gains over a grid of OFDM symbols and subcarriers, learnt from known symbols.

The grid is cut into cells of one OFDM symbol and a few subcarriers. As in `learning.py`, each
cell's weights come from all the other cells, through the window that best predicts what is known.
"""

import math
from dataclasses import dataclass

import numpy as np

from linksim.receiver.combiners import Combiner, equal_weights, mmse
from linksim.receiver.kernels import weigh
from linksim.receiver.moments import block_moments
from linksim.receiver.ofdm import delay_basis
from linksim.receiver.ofdm.kernels import cell_statistics, try_weights

CELL = 3
"""Subcarriers. Over 3 at 120 kHz, an echo 100 ns late turns by ±7°."""
_ACROSS = (64, 16, 4, 1.5)
_ALONG = (1.5, 0.4)
"""The shorter windows' 1/e lengths, in cells across the band and in OFDM symbols."""
_PENALTY = 2.0
"""Each shorter window must raise the log likelihood by this much."""


@dataclass(frozen=True)
class Fit:
    symbols: np.ndarray
    """[user, symbol]: combined, with weights of unit norm."""
    gain: np.ndarray
    """Real [user, symbol]"""
    weights: np.ndarray
    """[user, cell, snapshot]"""


def fit_grid(
    combiner: Combiner,
    branches: np.ndarray,
    sent: np.ndarray,
    known: np.ndarray,
    ofdm_symbols: int,
    steady: bool = False,
) -> Fit:
    """`branches` is [user, snapshot, symbol], and `sent` [user, known] what was sent at `known`.

    A `steady` fit is the same in every OFDM symbol, as the ideal receiver's weights are.
    """
    cells = branches.shape[2] // CELL
    heard, sent = (np.ascontiguousarray(a, np.complex64) for a in (branches.take(known, 2), sent))
    moments = block_moments(heard, sent, known // CELL, cells)
    search = _Search(combiner, moments, np.bincount(known // CELL, minlength=cells), ofdm_symbols)
    for axis, memories in ((1, _ACROSS), (0, () if steady else _ALONG)):
        length = cells // ofdm_symbols if axis else ofdm_symbols
        for memory in memories:
            if 2 * memory < length:
                search.shorten(axis, memory)
    weights, gain = search.weights, np.repeat(search.gain, CELL, axis=1)
    symbols = weigh(branches[None], weights[None], np.zeros(len(branches)))[0]
    phases = 1 if steady else ofdm_symbols
    symbols = _without_common_phase(symbols, gain, sent, known, phases)
    if len(users := search.selective_users()):
        # Each cell's weights have its own gain's phase. With that of their sum, they join up.
        turn = np.exp(-1j * np.angle(weights[users].sum(axis=2, keepdims=True)))
        joined = weigh(branches[None, users], (weights[users] * turn)[None], np.zeros(len(users)))[
            0
        ]
        found = _try_echoes(
            joined, symbols[users], gain[users], sent[users], known, ofdm_symbols, phases
        )
        symbols[users], gain[users] = found
    return Fit(symbols, gain, weights)


def _try_echoes(
    joined: np.ndarray,
    symbols: np.ndarray,
    gain: np.ndarray,
    sent: np.ndarray,
    known: np.ndarray,
    ofdm_symbols: int,
    phases: int,
) -> tuple[np.ndarray, np.ndarray]:
    """`symbols` and `gain` [user, symbol], or what the model of echoes makes of `joined`."""
    shape, everything = (len(joined), ofdm_symbols, -1), np.zeros_like(joined)
    everything[:, known] = sent
    least = _noise_ratio(symbols[:, known], gain[:, known], sent)
    doubt = math.exp(2 * _PENALTY / len(known))
    for span in delay_basis.SPANS:
        fitted = delay_basis.gain_from_others(
            joined.reshape(shape), everything.reshape(shape), least / 2, span
        )
        size = np.abs(fitted := fitted.reshape(joined.shape))
        aligned = (joined * fitted.conj() / (size + 1e-300)).astype(np.complex64)
        aligned = _without_common_phase(aligned, size, sent, known, phases)
        better = (ratio := _noise_ratio(aligned[:, known], size[:, known], sent)) * doubt < least
        symbols[better], gain[better], least[better] = aligned[better], size[better], ratio[better]
    return symbols, gain


def _noise_ratio(symbols: np.ndarray, gain: np.ndarray, sent: np.ndarray) -> np.ndarray:
    """[user]: the power that `gain` leaves unexplained, over that of the symbols."""
    error = np.mean(np.abs(symbols - gain * sent) ** 2, axis=1)
    return error / (np.mean(np.abs(symbols) ** 2, axis=1, dtype=float) + 1e-300)


class _Search:
    """Each user's best window so far, with its unit-norm weights and their real gain."""

    def __init__(
        self, combiner: Combiner, moments: np.ndarray, counts: np.ndarray, rows: int
    ) -> None:
        users, cells, size = moments.shape[0], moments.shape[1], moments.shape[2] - 1
        self.weights, self.gain = np.empty((users, cells, size), complex), np.empty((users, cells))
        self._combiner, self._moments, self._counts = combiner, moments, counts.reshape(rows, -1)
        self._decays, self._least = np.ones((users, 2)), np.full(users, np.inf)
        self._open = np.ones((2, users), bool)
        everyone = np.arange(users)
        if combiner is mmse:  # few pilots cannot teach the weights of a clear sky
            self._try(equal_weights, everyone, self._decays, 0)
        self._try(combiner, everyone, self._decays, int(combiner is mmse))

    def shorten(self, axis: int, memory: float) -> None:
        """A user whom one window on this axis fits clearly worse tries none shorter."""
        if len(users := np.flatnonzero(self._open[axis])):
            decays = self._decays[users]
            decays[:, axis] = math.exp(-1 / memory)
            self._open[axis, users] = self._try(self._combiner, users, decays, 1)

    def selective_users(self) -> np.ndarray:
        """Those whose channel changes across the band, or is too weak in the mean to tell."""
        return np.flatnonzero((self._decays[:, 1] < 1) | (self._least > self._counts.sum() / 2))

    def _try(
        self, combiner: Combiner, users: np.ndarray, decays: np.ndarray, cost: int
    ) -> np.ndarray:
        gains, covariance = cell_statistics(self._moments, self._counts, users, decays)
        size = gains.shape[2]
        weights = combiner(gains.reshape(-1, size), covariance.reshape(-1, size, size))
        weights = np.array(weights, complex, order="C").reshape(gains.shape)
        error, gain = try_weights(weights, gains, covariance, self._moments, users)
        penalty = math.exp(_PENALTY * cost / self._counts.sum())
        hopeful, better = (
            error < self._least[users] * penalty,
            ~(error * penalty >= self._least[users]),
        )
        winners = users[better]
        self.weights[winners], self.gain[winners] = weights[better], gain[better]
        self._least[winners], self._decays[winners] = error[better], decays[better]
        return hopeful


def _without_common_phase(
    symbols: np.ndarray, gain: np.ndarray, sent: np.ndarray, known: np.ndarray, ofdm_symbols: int
) -> np.ndarray:
    """`symbols` [user, symbol] without each OFDM symbol's common phase, or the mean gain's error.

    A cell's own known symbols are left out of its phase.
    """
    (users, count), expected, cell = symbols.shape, gain[:, known] * sent, known // CELL
    sums, starts = (
        np.zeros((users, count // CELL), complex),
        np.flatnonzero(np.diff(cell, prepend=-1)),
    )
    sums[:, cell[starts]] = np.add.reduceat(symbols[:, known] * expected.conj(), starts, axis=1)
    own = sums.reshape(users, ofdm_symbols, -1)
    others, total = own.sum(axis=2, keepdims=True) - own, own.sum(axis=(1, 2))
    # From no trust in a symbol's own phase, through even trust, to full.
    priors = (
        np.array([1e9, 1, 0.25, 0])[:, None, None, None]
        * np.abs(total)[:, None, None]
        / ofdm_symbols
    )
    turned = others + priors + 1e-300
    turns = turned.conj() / np.abs(turned)
    agreement = np.sum(turns * own, axis=(2, 3)).real
    best = agreement.argmax(axis=0), np.arange(users)
    scale = np.sum(np.abs(expected) ** 2, axis=1) / np.maximum(agreement[best], 1e-300)
    factor = (turns[best] * np.clip(scale, 0.5, 2)[:, None, None]).astype(np.complex64)
    return symbols * np.repeat(factor.reshape(users, -1), CELL, axis=1)
