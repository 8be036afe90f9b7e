"""CP-OFDM, and DFT-s-OFDM, which first spreads each OFDM symbol's data over its subcarriers."""

import math
from dataclasses import dataclass, replace

import numpy as np

from channels.ofdm_clock import HALF_SUBFRAME_S, OfdmClock
from linksim.waveform.base import Drive


@dataclass(frozen=True)
class CpOfdm:
    """A `Waveform`. A snapshot's symbols fill its first OFDM symbol from the lowest subcarrier."""

    first_clock: OfdmClock
    keeps_gain: bool = True
    """If not, Doppler is removed after the FFT, and leaves inter-carrier interference."""
    leaves_doppler = False
    pulse = None
    aclr_needs = (
        "a larger FFT: set hardware.converter_bits=16 or a hardware.amplifier, with "
        "run.engine=element and waveform.samples_per_symbol of 3 or more"
    )

    @property
    def channel_hz(self) -> float:
        return self.first_clock.symbol_rate_hz

    @property
    def centre_hz(self) -> float:
        return -self.first_clock.spacing_hz / 2

    def band_taps(self) -> np.ndarray:
        from scipy import signal

        # The cut-off is a tenth beyond the band, so that the outer subcarriers pass whole.
        oversampling = self.first_clock.oversampling
        return signal.firwin(2 * round(16 * oversampling) + 1, 1.1 / oversampling)

    def snapshot_starts(self) -> np.ndarray:
        return self.first_clock.snapshot_edges()

    def facts(self) -> dict[str, float | str]:
        clock = self.first_clock
        return {
            "symbol_rate_mhz": clock.subcarriers * clock.long_prefix_every / HALF_SUBFRAME_S / 1e6,
            "occupied_bandwidth_mhz": self.channel_hz / 1e6,
            "subcarrier_spacing_khz": clock.spacing_hz / 1e3,
            "resource_blocks": clock.subcarriers // 12,
            "subcarriers": clock.subcarriers,
            "fft_size": clock.fft_size,
            "sample_rate_mhz": clock.sample_rate_hz / 1e6,
            "prefix_samples": clock.prefix_samples,
            "prefix_ns": clock.guard_s * 1e9,
            "long_prefix_samples": clock.long_prefix_samples,
            "long_prefix_every_symbols": clock.long_prefix_every,
            "ofdm_symbols_per_snapshot": clock.ofdm_symbols,
        }

    def gflop(self, users: int, streams: int) -> float:
        clock = self.first_clock
        body = clock.ofdm_symbols * clock.fft_size
        return users * body * (8 * streams * clock.snapshots + 15 * math.log2(clock.fft_size)) / 1e9

    def clock(self, frame: int = 0) -> OfdmClock:
        return replace(self.first_clock, frame=frame) if frame else self.first_clock

    def spread(self, data: np.ndarray) -> np.ndarray:
        return data

    def despread(self, symbols: np.ndarray) -> np.ndarray:
        return symbols

    def equalizer(self, gain: np.ndarray, variance: np.ndarray) -> np.ndarray:
        """Factors [..., data symbol] that leave the data at unit gain once it is despread."""
        return gain.conj() / (np.abs(gain) ** 2 + 1e-8 * variance + 1e-300)

    def despread_power(self, power: np.ndarray) -> np.ndarray:
        """[..., data symbol]: the power of independent errors, once they are despread."""
        return power

    def modulate(self, streams: np.ndarray) -> np.ndarray:
        from channels.kernels.cyclic import add_prefixes

        return add_prefixes(self.bodies(np.hstack(list(streams))), self.first_clock.symbol_edges())

    def derotate(self, samples: np.ndarray, doppler_cycles_per_symbol: np.ndarray) -> np.ndarray:
        from linksim.waveform.ofdm.doppler import derotate_samples, derotate_symbols

        remove = derotate_samples if self.keeps_gain else derotate_symbols
        samples = np.require(samples, np.complex64, ["C", "W"])
        remove(samples, doppler_cycles_per_symbol / self.first_clock.oversampling, self.first_clock)
        return samples

    def demodulate(self, samples: np.ndarray, summed: bool = False) -> np.ndarray:
        from channels.kernels.cyclic import cut_bodies

        clock, added = self.first_clock, self.first_clock.snapshots if summed else 1
        rows = np.ascontiguousarray(samples.reshape(-1, samples.shape[-1]), np.complex64)
        bodies = cut_bodies(rows, clock.symbol_edges(), clock.fft_size, added)
        return self.read_bodies(bodies, added).reshape(*samples.shape[:-1], -1, clock.symbols)

    def transmit(
        self,
        symbols: np.ndarray,
        precoder: np.ndarray,
        steering: np.ndarray | None = None,
        drive: Drive | None = None,
    ) -> np.ndarray:
        """The precoder is the same on all subcarriers, so each user needs just one inverse FFT."""
        from channels.kernels.cyclic import add_prefixes
        from linksim.link.fast.ofdm_array import through_antennas

        clock, bodies = self.first_clock, self.bodies(symbols)
        sent = through_antennas(bodies.reshape(len(bodies), -1), precoder, steering, drive)
        return add_prefixes(sent.reshape(*sent.shape[:2], -1, clock.fft_size), clock.symbol_edges())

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
