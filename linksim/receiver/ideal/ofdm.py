"""The ideal receiver under OFDM. With echoes or timing offsets, it knows each subcarrier's gain."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from channels.base import EffectiveChannel
from linksim.measurement import measure
from linksim.receiver.base import Genie, Reception
from linksim.receiver.ideal.flat import IdealReceiver
from linksim.receiver.kernels import gain_control, residual_power
from linksim.receiver.weights import unit_weights
from linksim.waveform.ofdm.waveform import CpOfdm


@dataclass(frozen=True)
class IdealOfdmReceiver(IdealReceiver):
    waveform: CpOfdm

    def recover(self, branches: np.ndarray, genie: Genie) -> Reception:
        if genie.frequency_response is None:
            return super().recover(branches, genie)
        waveform, noise = self.waveform, genie.noise_variance[:, None, None]
        clock, noiseless = waveform.first_clock, genie.noiseless
        assert noiseless is not None
        terms = genie.frequency_response(clock.subcarriers_hz())
        weights, gain = self._combine(terms, noiseless.shape[1], genie.noise_variance)
        clean, sent = _weigh(noiseless[None], weights), waveform.spread(genie.data)
        # Hardware, and Doppler left in the FFT, add a factor that no matrix holds.
        gain /= np.abs(gain).max(axis=2, keepdims=True) + 1e-300
        rest = np.empty((*gain.shape[:2], 1))
        for snr, expected in enumerate(_scale(sent[None], gain)):
            common = measure(clean[snr], expected + 1e-15).gain
            rest[snr] = residual_power(clean[snr, None], common[None], expected).T
            gain[snr] *= common[:, None]
        # Every OFDM symbol has the same equaliser, so it is worked out for one.
        one = replace(waveform, first_clock=replace(clock, symbols=clock.subcarriers))
        factor = one.equalizer(gain, noise + rest)
        error = np.abs(factor) ** 2 * noise
        if self.settings.counts_interference:
            error += np.abs(factor) ** 2 * rest + np.abs(factor * gain - 1) ** 2
        scale = factor.conj() / gain_control(noise)
        return Reception(
            waveform.despread(_weigh(branches, weights * scale[..., None])),
            np.tile(np.maximum(one.despread_power(error), 1e-300), clock.ofdm_symbols),
            np.tile(weights, (clock.ofdm_symbols, 1)),
            lambda: waveform.despread(np.tile(factor, clock.ofdm_symbols) * clean),
        )

    def _combine(
        self, terms: list[EffectiveChannel], branches: int, noise_variance: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Unit-norm weights [snr, user, subcarrier, branch], and their gain without that axis."""
        path_gains = [term.gain.swapaxes(0, 1) for term in terms]  # [user, subcarrier, snapshot]
        snapshots, users, streams = terms[0].beams.shape
        gains = np.zeros(path_gains[0].shape, complex)
        for gain, term in zip(path_gains, terms, strict=True):
            gains += gain * term.beams.diagonal(axis1=1, axis2=2).T[:, None]
        if self.settings.sums:
            weights = np.full((1, *gains.shape[:2], branches), branches**-0.5, complex)
            return weights, gains.sum(axis=2)[None] / snapshots**0.5
        others = [
            term.beams.swapaxes(0, 1) * (1 - np.eye(users, streams))[:, None] for term in terms
        ]
        covariance = np.multiply.outer(noise_variance, np.eye(snapshots))[:, None, None]
        for (left, one), (right, other) in product(zip(path_gains, others, strict=True), repeat=2):
            mixing = left[..., None] * right[..., None, :].conj()
            covariance = covariance + mixing * (one @ other.conj().mT)[:, None]
        weights = unit_weights(
            self.settings.combiner, np.broadcast_to(gains, covariance.shape[:-1]), covariance
        )
        return weights, np.vecdot(weights, gains)


def _weigh(branches: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """`kernels.weigh`, for `weights` [snr, user, subcarrier, branch] that hold in every symbol."""
    total = _scale(branches[:, :, 0], weights[..., 0].conj())
    for branch in range(1, branches.shape[2]):
        total += _scale(branches[:, :, branch], weights[..., branch].conj())
    return total


def _scale(symbols: np.ndarray, factor: np.ndarray) -> np.ndarray:
    """complex64 `symbols` [snr, user, symbol], each times its subcarrier's `factor`."""
    grid = symbols.reshape(*symbols.shape[:2], -1, factor.shape[2])
    scaled = np.multiply(grid, factor.astype(np.complex64)[:, :, None], dtype=np.complex64)
    return scaled.reshape(*scaled.shape[:2], -1)
