"""The receiver that is told its Doppler and its gains."""

from dataclasses import dataclass

import numpy as np

from linksim.measurement import measure
from linksim.receiver.base import Receiver, Reception, Truth
from linksim.receiver.doppler import derotate
from linksim.receiver.kernels import correct_gain, residual_power, weigh
from linksim.receiver.moments import matrix_statistics
from linksim.receiver.settings import ReceiverSettings
from linksim.receiver.weights import steady_weights, unit_weights


def matrix_weights(
    settings: ReceiverSettings, path_gain: np.ndarray, beams: np.ndarray, variance: np.ndarray
) -> np.ndarray:
    """[snr, user, snapshot] of unit norm, for the arguments of `matrix_statistics`."""
    if settings.sums:
        return np.full((1, *path_gain.shape), path_gain.shape[1] ** -0.5, complex)
    return unit_weights(settings.combiner, *matrix_statistics(path_gain, beams, variance))


@dataclass(frozen=True)
class IdealReceiver(Receiver):
    """One set of weights and one gain for each frame. Neither is fitted to the noise."""

    truth: Truth

    def insert_pilots(self, data: np.ndarray) -> np.ndarray:
        return self.waveform.spread(data)

    def own_doppler(self, samples: np.ndarray) -> np.ndarray:
        return self.truth.doppler_cycles_per_symbol

    @property
    def _turn(self) -> np.ndarray:
        return self.truth.doppler_cycles_per_symbol * self.waveform.leaves_doppler

    def recover(self, branches: np.ndarray, noiseless: np.ndarray, data: np.ndarray) -> Reception:
        truth, despread, data = self.truth, self.waveform.despread, self.waveform.spread(data)
        weights, gain = self._weights_and_gain(noiseless, data)
        turn = self._turn
        interference = np.zeros((1, len(data)))
        if gain is None or self.settings.counts_interference:
            clean = weigh(noiseless[None], weights, turn)
            gain = measure(clean, data).gain if gain is None else gain
            if self.settings.counts_interference:
                interference = residual_power(clean, gain, data)
        corrected, controlled, variance = correct_gain(
            weights, gain, truth.noise_variance, interference
        )
        symbols = weigh(branches, controlled, turn)
        return Reception(
            despread(symbols),
            variance[..., None],
            weights,
            lambda: despread(weigh(noiseless[None], corrected, turn)),
        )

    def _weights_and_gain(
        self, noiseless: np.ndarray, data: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray | None]:
        """Weights of unit norm [snr, user, block, snapshot], and any told gain [snr, user]."""
        truth, (users, count, _) = self.truth, noiseless.shape
        gains = truth.gains
        if self.settings.sums:
            weights = np.full((1, users, 1, count), count**-0.5, complex)
            summed = None if gains is None else gains.sum(axis=1)[None] / gains.shape[1] ** 0.5
            return weights, summed
        if gains is not None and truth.weights is not None:
            return truth.weights[:, :, None], np.vecdot(truth.weights, gains)
        turned = derotate(data, -self._turn)
        return steady_weights(self.settings.combiner, noiseless, turned, truth.noise_variance), None
