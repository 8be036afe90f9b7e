"""CP-OFDM, and DFT-s-OFDM, which first spreads each OFDM symbol's data over its subcarriers."""

import math
from dataclasses import dataclass

import numpy as np

from channels.errors import InputError
from channels.ofdm_clock import OfdmClock
from linksim.waveform.base import Band, Waveform


@dataclass(frozen=True)
class CpOfdm(Waveform):
    """A snapshot's symbols fill its first OFDM symbol from the lowest subcarrier."""

    first_clock: OfdmClock
    keeps_gain: bool = True
    """If not, Doppler is removed after the FFT, and leaves inter-carrier interference."""
    leaves_doppler = False

    @property
    def band(self) -> Band:
        return Band(self.first_clock.symbol_rate_hz, -self.first_clock.spacing_hz / 2)

    def clock(self, frame: int = 0) -> OfdmClock:
        return self.first_clock.at_frame(frame) if frame else self.first_clock

    def equalizer(self, gain: np.ndarray, variance: np.ndarray) -> np.ndarray:
        """Factors [..., data symbol] that leave the data at unit gain once it is despread."""
        return gain.conj() / (np.abs(gain) ** 2 + 1e-8 * variance + 1e-300)

    def despread_power(self, power: np.ndarray) -> np.ndarray:
        """[..., data symbol]: the power of independent errors, once they are despread."""
        return power

    def modulate(self, symbols: np.ndarray) -> np.ndarray:
        from channels.kernels.cyclic import add_prefixes

        clock, shape = self.first_clock, np.shape(symbols)
        if len(shape) != 3 or shape[::2] != (clock.snapshots, clock.symbols) or not shape[1]:
            raise InputError(
                f"symbols has the shape {shape}. Give [snapshot ({clock.snapshots}), element, "
                f"symbol ({clock.symbols})]."
            )
        return add_prefixes(self.bodies(np.hstack(list(symbols))), clock.symbol_edges())

    def derotate(self, samples: np.ndarray, doppler_cycles_per_symbol: np.ndarray) -> np.ndarray:
        from linksim.waveform.ofdm.doppler import derotate_samples, derotate_symbols

        remove = derotate_samples if self.keeps_gain else derotate_symbols
        samples = np.require(samples, np.complex64, ["C", "W"])
        remove(samples, doppler_cycles_per_symbol / self.first_clock.oversampling, self.first_clock)
        return samples

    def demodulate(self, samples: np.ndarray, summed: bool = False) -> np.ndarray:
        from channels.kernels.cyclic import cut_bodies

        clock, added = self.first_clock, self.first_clock.snapshots if summed else 1
        if (samples := np.asarray(samples)).shape[-1:] != (clock.samples,):
            raise InputError(
                f"samples has the shape {samples.shape}. Give [user, sample ({clock.samples})]."
            )
        rows = np.ascontiguousarray(samples.reshape(-1, samples.shape[-1]), np.complex64)
        bodies = cut_bodies(rows, clock.symbol_edges(), clock.fft_size, added)
        return self.read_bodies(bodies, added).reshape(*samples.shape[:-1], -1, clock.symbols)

    def bodies(self, symbols: np.ndarray) -> np.ndarray:
        """[row, symbol] → complex64 [row, OFDM symbol, sample], with no prefixes."""
        from scipy import fft

        from linksim.waveform.ofdm.bins import to_bins

        clock = self.first_clock
        grid = np.ascontiguousarray(symbols, np.complex64).reshape(-1, clock.subcarriers)
        bins = to_bins(grid, clock.fft_size, clock.subcarriers**-0.5)
        bodies = fft.ifft(bins, norm="forward", overwrite_x=True)
        return bodies.reshape(len(symbols), -1, clock.fft_size)

    def read_bodies(self, bodies: np.ndarray, added: int) -> np.ndarray:
        """[..., OFDM symbol, sample] → [..., snapshot, symbol]. It overwrites its input.

        Each body is the sum of `added` snapshots'.
        """
        from scipy import fft

        from linksim.waveform.ofdm.bins import from_bins

        clock = self.first_clock
        bins = fft.fft(bodies.reshape(-1, clock.fft_size), overwrite_x=True)
        scale = math.sqrt(clock.subcarriers / added) / clock.fft_size
        symbols = from_bins(bins, clock.subcarriers, scale)
        return symbols.reshape(*bodies.shape[:-2], -1, clock.symbols)


@dataclass(frozen=True)
class DftSpreadOfdm(CpOfdm):
    """The DFT spans the subcarriers that carry data. Any pilots lie between them."""

    def spread(self, data: np.ndarray) -> np.ndarray:
        from scipy import fft

        return fft.fftshift(fft.fft(self._blocks(data), norm="ortho"), -1).reshape(data.shape)

    def despread(self, symbols: np.ndarray) -> np.ndarray:
        from scipy import fft

        return fft.ifft(fft.ifftshift(self._blocks(symbols), -1), norm="ortho").reshape(
            symbols.shape
        )

    def equalizer(self, gain: np.ndarray, variance: np.ndarray) -> np.ndarray:
        """MMSE, since inverting one faded subcarrier would spread its noise over every symbol."""
        factor = gain.conj() / (np.abs(gain) ** 2 + variance + 1e-300)
        return factor / (self.despread_power((factor * gain).real) + 1e-8)

    def despread_power(self, power: np.ndarray) -> np.ndarray:
        blocks = self._blocks(power)
        return np.broadcast_to(blocks.mean(axis=-1, keepdims=True), blocks.shape).reshape(
            power.shape
        )

    def _blocks(self, values: np.ndarray) -> np.ndarray:
        return values.reshape(*values.shape[:-1], self.first_clock.ofdm_symbols, -1)


FORMS = {"cp-ofdm": CpOfdm, "dft-s-ofdm": DftSpreadOfdm}
