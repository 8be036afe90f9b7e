"""OFDM channel estimation and combining weights, from the known symbols of a resource grid.

The grid is cut into tiles of one OFDM symbol and a few subcarriers. As in `receiver/weights.py`,
the estimate is leave-one-out: each tile's weights come from all the other tiles, through the
exponential window that best predicts the known symbols.
"""

import math
from dataclasses import dataclass

import numpy as np

from linksim.receiver.combiners import Combiner, equal_weights, mmse
from linksim.receiver.kernels import weigh
from linksim.receiver.ofdm import delay_basis
from linksim.receiver.ofdm.common_phase import without_common_phase
from linksim.receiver.ofdm.kernels import tile_moments, tile_statistics, try_window
from linksim.receiver.weights import call_combiner

TILE = 3
"""A tile's subcarriers. Over 3 at 120 kHz, a path 100 ns late changes phase by ±7°."""
_FREQUENCY_WINDOWS = (64, 16, 4, 1.5)
_TIME_WINDOWS = (1.5, 0.4)
"""The shorter windows' 1/e lengths, in tiles across the band and in OFDM symbols."""
_PENALTY = 2.0
"""Each shorter window must raise the log likelihood by this much."""


@dataclass(frozen=True)
class Fit:
    symbols: np.ndarray
    """[user, symbol]: combined, with weights of unit norm."""
    gain: np.ndarray
    """Real [user, symbol]"""
    weights: np.ndarray
    """[user, tile, snapshot]"""


def fit_grid(
    combiner: Combiner,
    branches: np.ndarray,
    sent: np.ndarray,
    known: np.ndarray,
    ofdm_symbols: int,
    steady: bool = False,
) -> Fit:
    """Estimate the channel and the weights, and combine the diversity branches.

    `branches` is [user, snapshot, symbol], and `sent` [user, known] holds the symbols sent at the
    indices `known`. A `steady` fit is the same in every OFDM symbol, as the ideal receiver's is.
    """
    tiles = branches.shape[2] // TILE
    received, sent = (
        np.ascontiguousarray(a, np.complex64) for a in (branches.take(known, 2), sent)
    )
    moments = tile_moments(received, sent, known // TILE, tiles)
    search = _Search(combiner, moments, np.bincount(known // TILE, minlength=tiles), ofdm_symbols)
    for axis, memories in ((1, _FREQUENCY_WINDOWS), (0, () if steady else _TIME_WINDOWS)):
        length = tiles // ofdm_symbols if axis else ofdm_symbols
        for memory in memories:
            if 2 * memory < length:
                search.shorten(axis, memory)
    weights, gain = search.weights, np.repeat(search.gain, TILE, axis=1)
    symbols = weigh(branches[None], weights[None], np.zeros(len(branches)))[0]
    phases = 1 if steady else ofdm_symbols
    symbols = without_common_phase(symbols, gain, sent, known, TILE, phases)
    if len(users := search.selective_users()):
        # A tile's weights carry its own gain's phase. Without it, the channel's phase is kept.
        phasor = np.exp(-1j * np.angle(weights[users].sum(axis=2, keepdims=True)))
        combined = weigh(
            branches[None, users], (weights[users] * phasor)[None], np.zeros(len(users))
        )[0]
        found = _try_delay_basis(
            combined, symbols[users], gain[users], sent[users], known, ofdm_symbols, phases
        )
        symbols[users], gain[users] = found
    return Fit(symbols, gain, weights)


def _try_delay_basis(
    combined: np.ndarray,
    symbols: np.ndarray,
    gain: np.ndarray,
    sent: np.ndarray,
    known: np.ndarray,
    ofdm_symbols: int,
    phases: int,
) -> tuple[np.ndarray, np.ndarray]:
    """`symbols` and `gain` [user, symbol], or a better delay-domain fit to `combined`."""
    shape, everything = (len(combined), ofdm_symbols, -1), np.zeros_like(combined)
    everything[:, known] = sent
    least = _noise_ratio(symbols[:, known], gain[:, known], sent)
    penalty = math.exp(2 * _PENALTY / len(known))
    for span in delay_basis.SPANS:
        fitted = delay_basis.leave_one_out_gain(
            combined.reshape(shape), everything.reshape(shape), least / 2, span
        )
        size = np.abs(fitted := fitted.reshape(combined.shape))
        aligned = (combined * fitted.conj() * (1 / (size + 1e-300))).astype(np.complex64)
        aligned = without_common_phase(aligned, size, sent, known, TILE, phases)
        better = (ratio := _noise_ratio(aligned[:, known], size[:, known], sent)) * penalty < least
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
        users, size, tiles = len(moments), moments.shape[1] - 1, moments.shape[3]
        self.weights, self.gain = np.empty((users, tiles, size), complex), np.empty((users, tiles))
        self._combiner, self._moments = combiner, moments
        self._counts = counts.reshape(rows, -1).astype(float)
        self._decays, self._least = np.ones((users, 2)), np.full(users, np.inf)
        self._open = np.ones((2, users), bool)
        everyone = np.arange(users)
        if combiner is mmse:  # without fading, equal weights beat those estimated from few pilots
            self._try(equal_weights, everyone, self._decays, 0)
        self._try(combiner, everyone, self._decays, int(combiner is mmse))

    def shorten(self, axis: int, memory: float) -> None:
        """Try a shorter window on one axis. A user whom it fits clearly worse tries no more."""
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
        window, least = (self._moments, self._counts, users, decays), self._least[users]
        penalty = math.exp(_PENALTY * cost / self._counts.sum())
        if combiner is mmse or combiner is equal_weights:  # the kernel solves for MMSE's itself
            given = np.ones((int(combiner is equal_weights), *self.weights.shape[1:]), complex)
        else:
            given = call_combiner(combiner, *tile_statistics(*window))
        error = try_window(*window, given, least / penalty, self.weights, self.gain)
        better = ~(error >= least / penalty)
        self._least[users[better]], self._decays[users[better]] = error[better], decays[better]
        return error < least * penalty
