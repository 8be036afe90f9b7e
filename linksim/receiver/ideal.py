"""The receiver that is told its Doppler and its gains."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from linksim.measurement import measure
from linksim.receiver.joint import Receiver, Reception, Truth
from linksim.receiver.kernels import gain_control, weigh

MAX_CORRECTION = 1e4
"""A terminal that gets no signal scales its noise to at most this RMS, so nothing overflows."""


@dataclass(frozen=True)
class IdealReceiver(Receiver):
    """One gain for each frame. Fitting that gain to noisy symbols would flatter a weak link."""

    truth: Truth

    def insert_pilots(self, data: np.ndarray) -> np.ndarray:
        return data

    def recover(self, copies: np.ndarray, noiseless: np.ndarray, data: np.ndarray) -> Reception:
        truth, (users, count, _) = self.truth, noiseless.shape
        turn, variance = truth.doppler_cycles_per_symbol, truth.noise_variance[:, None]
        weights = np.full((1, users, 1, count), count**-0.5, complex)
        clean = cache(lambda: weigh(noiseless[None], weights, turn))
        if truth.gains is None:
            gain = measure(clean(), data).gain
        else:
            gain = truth.gains.sum(axis=1) / truth.gains.shape[1] ** 0.5
        if self.settings.counts_interference:
            variance = variance + np.mean(np.abs(clean() - gain[..., None] * data) ** 2, axis=2)
        # 1 / gain, bounded where the gain is lost in the noise.
        size = np.maximum(np.abs(gain), np.sqrt(variance) / MAX_CORRECTION)
        correction = np.exp(-1j * np.angle(gain)) / size
        scale = correction.conj() / gain_control(truth.noise_variance)[:, None]
        symbols = weigh(copies, weights * scale[:, :, None, None], turn)
        return Reception(symbols, variance / size**2, lambda: correction[..., None] * clean())
