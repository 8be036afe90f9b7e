"""The ideal receiver under OFDM with echoes or timing offsets: it knows every subcarrier's gain."""

from dataclasses import dataclass

import numpy as np

from linksim.measurement import measure
from linksim.receiver.base import Reception
from linksim.receiver.ideal.flat import IdealReceiver
from linksim.receiver.kernels import gain_control, weigh
from linksim.receiver.weights import unit_weights
from linksim.waveform.ofdm.waveform import CpOfdm


@dataclass(frozen=True)
class IdealOfdmReceiver(IdealReceiver):
    waveform: CpOfdm
    path_gain: np.ndarray
    """[user, subcarrier, snapshot]"""
    beams: np.ndarray
    """[snapshot, user, sending user]"""

    def recover(self, branches: np.ndarray, noiseless: np.ndarray, data: np.ndarray) -> Reception:
        waveform, noise = self.waveform, self.truth.noise_variance[:, None, None]
        sent, still = waveform.spread(data), np.zeros(len(data))
        repeats = waveform.first_clock.ofdm_symbols
        weights, gain = (
            np.concatenate([part] * repeats, 2) for part in self._combine(noiseless.shape[1])
        )
        clean = weigh(noiseless[None], weights, still)
        # Hardware, and Doppler left in the FFT, add a factor that no matrix holds.
        gain /= np.abs(gain).max(axis=2, keepdims=True) + 1e-300
        for snr, expected in enumerate(gain * sent):
            gain[snr] *= measure(clean[snr], expected + 1e-15).gain[:, None]
        rest = np.mean(np.abs(clean - gain * sent) ** 2, axis=2, keepdims=True)
        factor = waveform.equalizer(gain, noise + rest)
        error = np.abs(factor) ** 2 * noise
        if self.settings.counts_interference:
            error += np.abs(factor) ** 2 * rest + np.abs(factor * gain - 1) ** 2
        scale = factor.conj() / gain_control(noise)
        return Reception(
            waveform.despread(weigh(branches, weights * scale[..., None], still)),
            np.maximum(waveform.despread_power(error), 1e-300),
            weights,
            lambda: waveform.despread(factor * clean),
        )

    def _combine(self, branches: int) -> tuple[np.ndarray, np.ndarray]:
        """Unit-norm weights [snr, user, subcarrier, copy], and their gain without that axis."""
        own = self.beams.diagonal(axis1=1, axis2=2).T
        gains, snapshots = self.path_gain * own[:, None], len(self.beams)
        if self.settings.sums:
            weights = np.full((1, *gains.shape[:2], branches), branches**-0.5, complex)
            return weights, gains.sum(axis=2)[None] / snapshots**0.5
        others = (
            self.beams.transpose(1, 0, 2) * (1 - np.eye(len(own), self.beams.shape[2]))[:, None]
        )
        mixing = self.path_gain[..., None] * self.path_gain[..., None, :].conj()
        covariance = mixing * (others @ others.conj().mT)[:, None]
        covariance = (
            covariance
            + np.multiply.outer(self.truth.noise_variance, np.eye(snapshots))[:, None, None]
        )
        weights = unit_weights(
            self.settings.combiner, np.broadcast_to(gains, covariance.shape[:-1]), covariance
        )
        return weights, np.vecdot(weights, gains)
