"""The ideal receiver for a flat channel: it is told its Doppler and its gains."""

from dataclasses import dataclass

import numpy as np

from linksim.measurement import measure
from linksim.receiver.base import Genie, Receiver, Reception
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

    @property
    def is_genie_aided(self) -> bool:
        return True

    @property
    def _doppler_left(self) -> np.ndarray:
        """[user] cycles per symbol, in the demodulated symbols."""
        return self.doppler_cycles_per_symbol * self.waveform.leaves_doppler

    def recover(self, branches: np.ndarray, genie: Genie) -> Reception:
        despread, data = self.waveform.despread, self.waveform.spread(genie.data)
        noiseless = genie.noiseless
        assert noiseless is not None
        weights, gain = self._weights_and_gain(genie, noiseless, data)
        doppler = self._doppler_left
        interference = np.zeros((1, len(data)))
        if gain is None or self.settings.counts_interference:
            clean = weigh(noiseless[None], weights, doppler)
            gain = measure(clean, data).gain if gain is None else gain
            if self.settings.counts_interference:
                interference = residual_power(clean, gain, data)
        corrected, controlled, variance = correct_gain(
            weights, gain, genie.noise_variance, interference
        )
        symbols = weigh(branches, controlled, doppler)
        return Reception(
            despread(symbols),
            variance[..., None],
            weights,
            lambda: despread(weigh(noiseless[None], corrected, doppler)),
        )

    def _weights_and_gain(
        self, genie: Genie, noiseless: np.ndarray, data: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray | None]:
        """Weights of unit norm [snr, user, block, snapshot], and any known gain [snr, user]."""
        users, count, _ = noiseless.shape
        gains = genie.gains
        if self.settings.sums:
            weights = np.full((1, users, 1, count), count**-0.5, complex)
            summed = None if gains is None else gains.sum(axis=1)[None] / gains.shape[1] ** 0.5
            return weights, summed
        if gains is not None and genie.weights is not None:
            return genie.weights[:, :, None], np.vecdot(genie.weights, gains)
        rotated = derotate(data, -self._doppler_left)
        return steady_weights(
            self.settings.combiner, noiseless, rotated, genie.noise_variance
        ), None
