"""The receiver that is told its Doppler and its gains."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from linksim.measurement import measure
from linksim.receiver.doppler import derotate
from linksim.receiver.joint import Receiver, Reception, Truth
from linksim.receiver.kernels import gain_control, residual_power, weigh
from linksim.receiver.learning import steady_weights, unit_weights
from linksim.receiver.moments import matrix_statistics
from linksim.receiver.settings import ReceiverSettings

MAX_CORRECTION = 1e4
"""A terminal that gets no signal scales its noise to at most this RMS, so nothing overflows."""


def matrix_weights(
    settings: ReceiverSettings, path_gain: np.ndarray, beams: np.ndarray, variance: np.ndarray
) -> np.ndarray:
    """[level, user, snapshot] of unit norm, for the arguments of `matrix_statistics`."""
    if settings.sums:
        return np.full((1, *path_gain.shape), path_gain.shape[1] ** -0.5, complex)
    return unit_weights(settings.combiner, *matrix_statistics(path_gain, beams, variance))


@dataclass(frozen=True)
class IdealReceiver(Receiver):
    """One set of weights and one gain for each frame. Neither is fitted to the noise."""

    truth: Truth

    def insert_pilots(self, data: np.ndarray) -> np.ndarray:
        return data

    def recover(self, copies: np.ndarray, noiseless: np.ndarray, data: np.ndarray) -> Reception:
        truth = self.truth
        turn, variance = truth.doppler_cycles_per_symbol, truth.noise_variance[:, None]
        weights, gain = self._weights_and_gain(noiseless, data)
        clean = cache(lambda: weigh(noiseless[None], weights, turn))
        if gain is None:
            gain = measure(clean(), data).gain
        if self.settings.counts_interference:
            variance = variance + residual_power(clean(), np.atleast_2d(gain), data)
        # 1 / gain, bounded where the gain is lost in the noise.
        size = np.maximum(np.abs(gain), np.sqrt(variance) / MAX_CORRECTION)
        correction = np.exp(-1j * np.angle(gain)) / size
        scale = correction.conj() / gain_control(truth.noise_variance)[:, None]
        symbols = weigh(copies, weights * scale[:, :, None, None], turn)
        return Reception(
            symbols, variance / size**2, weights, lambda: correction[..., None] * clean()
        )

    def _weights_and_gain(
        self, noiseless: np.ndarray, data: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray | None]:
        """Weights of unit norm [level, user, block, snapshot], and their gain if that is told."""
        truth, (users, count, _) = self.truth, noiseless.shape
        gains = truth.gains
        if self.settings.sums:
            weights = np.full((1, users, 1, count), count**-0.5, complex)
            return weights, None if gains is None else gains.sum(axis=1) / gains.shape[1] ** 0.5
        if gains is not None and truth.weights is not None:
            return truth.weights[:, :, None], np.vecdot(truth.weights, gains)
        turned = derotate(data, -truth.doppler_cycles_per_symbol)
        return steady_weights(self.settings.combiner, noiseless, turned, truth.noise_variance), None
