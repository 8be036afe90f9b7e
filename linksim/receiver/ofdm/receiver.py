"""The pilot receiver under OFDM: it combines and equalises subcarrier by subcarrier."""

from dataclasses import dataclass

import numpy as np

from linksim.receiver import decisions
from linksim.receiver.base import Genie, Receiver, Reception
from linksim.receiver.combiners import equal_weights
from linksim.receiver.ofdm.estimation import Fit, fit_grid
from linksim.waveform.ofdm.waveform import CpOfdm
from linksim.waveform.pilot_layout import OfdmPilotLayout

_SEGMENT_PILOTS = 8
"""Neighbours in one OFDM symbol that are added as if the channel were flat across them."""
_PADDING = 16


@dataclass(frozen=True)
class OfdmReceiver(Receiver):
    waveform: CpOfdm

    @property
    def layout(self) -> OfdmPilotLayout:
        assert isinstance(self.settings.layout, OfdmPilotLayout)
        return self.settings.layout

    @property
    def estimates_doppler_first(self) -> bool:
        return True

    def own_doppler(self, samples: np.ndarray) -> np.ndarray:
        """From the pilots' phase steps between OFDM symbols, after a first FFT."""
        users, times = len(samples), self.layout.ofdm_symbols
        received = self.waveform.demodulate(samples, summed=True)[:, 0, self.layout.pilot_positions]
        received = received / (np.abs(received).max(axis=1, keepdims=True) + np.float32(1e-37))
        products = (received * self.pilots.conj()).reshape(users, times, -1)
        starts = np.arange(0, max(products.shape[2] - _SEGMENT_PILOTS // 2, 1), _SEGMENT_PILOTS)
        cycles = np.fft.fftfreq(_PADDING * times)
        spectra = np.fft.fft(np.add.reduceat(products, starts, axis=2), len(cycles), axis=1)
        energy = np.sum(np.abs(spectra) ** 2, axis=2) * len(starts) / self.layout.pilots
        # As in `doppler.search`, a far peak in deep noise is more often chance than Doppler.
        noise = (
            np.sum(np.abs(products) ** 2, axis=(1, 2)) - energy.max(axis=1)
        ) / self.layout.pilots
        peak = np.argmax(
            energy - np.maximum(noise, 0)[:, None] * np.log1p((cycles * times) ** 2), axis=1
        )
        low, top, high = (
            energy[np.arange(users), (peak + step) % len(cycles)] for step in (-1, 0, 1)
        )
        shift = np.clip((high - low) / (2 * np.abs(2 * top - low - high) + 1e-30), -1, 1)
        period = self.clock.snapshot_s / times * self.clock.symbol_rate_hz
        return (cycles[peak] + shift / len(cycles)) / period

    def recover(self, branches: np.ndarray, genie: Genie) -> Reception:
        snrs = map(self._at_snr, branches)
        symbols, variance, weights = (np.stack(parts) for parts in zip(*snrs, strict=True))
        return Reception(symbols, variance, weights)

    def _at_snr(self, branches: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        layout, combiner, snapshots = self.layout, self.settings.combiner, branches.shape[1]
        if combiner is equal_weights:
            branches = branches.sum(axis=1, keepdims=True)
        branches = _within_range(branches)
        at_pilots = layout.pilot_positions
        fit = fit_grid(combiner, branches, self.pilots, at_pilots, layout.ofdm_symbols)
        symbols, variance = self._equalize(fit, _noise(fit, self.pilots, at_pilots))
        weights = fit.weights
        for modulation, some in self.modulations.items():
            if not modulation.bits_per_symbol:
                continue
            margin, users = decisions.margin(modulation.points), np.arange(len(branches))[some]
            users = users[
                margin > decisions.DECISION_DIRECTED_MARGIN * np.median(variance[users], axis=1)
            ]
            if not len(users):
                continue
            sent = np.empty((len(users), layout.symbols), np.complex64)
            decided = modulation.points[decisions.nearest(symbols[users], modulation.points)]
            sent[:, layout.data_positions] = self.waveform.spread(decided)
            sent[:, at_pilots], everywhere = self.pilots[users], np.arange(layout.symbols)
            fit = fit_grid(combiner, branches[users], sent, everywhere, layout.ofdm_symbols)
            noise = _noise(fit, sent, everywhere)
            trusted = (
                margin * np.mean(fit.gain**2, axis=1, keepdims=True)
                > decisions.NOISE_ESTIMATE_MARGIN * noise
            )
            noise = np.where(trusted, noise, _noise(fit, self.pilots[users], at_pilots))
            (symbols[users], variance[users]), weights[users] = (
                self._equalize(fit, noise),
                fit.weights,
            )
        return symbols, variance, np.broadcast_to(weights, (*weights.shape[:2], snapshots))

    def _equalize(self, fit: Fit, noise: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The data [user, data symbol] at unit gain, and the variance of its error."""
        positions, waveform = self.layout.data_positions, self.waveform
        gain = fit.gain.take(positions, axis=1)
        factor = waveform.equalizer(gain, noise)
        symbols = waveform.despread(fit.symbols.take(positions, axis=1) * factor.astype(np.float32))
        error = waveform.despread_power(factor**2 * noise + (factor * gain - 1) ** 2)
        return symbols, np.maximum(error, 1e-12)


def _within_range(branches: np.ndarray) -> np.ndarray:
    """[user, snapshot, symbol], with each user's largest real or imaginary part at ±1."""
    rails = np.ascontiguousarray(branches, np.complex64).view(np.float32)
    peak = np.maximum(rails.max(axis=(1, 2)), -rails.min(axis=(1, 2))) + np.float32(1e-37)
    return (rails / peak[:, None, None]).view(np.complex64)


def _noise(fit: Fit, sent: np.ndarray, known: np.ndarray) -> np.ndarray:
    """[user, 1]: noise, interference and the fit's own error, on the scale of `fit.symbols`."""
    error = fit.symbols.take(known, axis=1) - fit.gain.take(known, axis=1).astype(np.float32) * sent
    return np.mean(np.abs(error) ** 2, axis=1, keepdims=True, dtype=float) + 1e-30
