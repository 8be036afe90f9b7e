"""The hardware of one sweep point, as the steps that the link calls."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from channels.base import Channel
from channels.clock import FrameClock
from channels.fading.apply import delayed
from channels.streams import Streams
from linksim.hardware.amplifier import Amplifier, rails
from linksim.hardware.calibration import Calibration, PowerLimit
from linksim.hardware.converter import Converter
from linksim.hardware.curves import bussgang
from linksim.hardware.oscillator import Oscillator
from linksim.hardware.squint import Squint


@dataclass(frozen=True)
class Timing:
    """How late the signal is against each terminal's symbol clock."""

    offset_symbols: float = 0.0
    error_symbols: float = 0.0
    """RMS, about that offset."""

    def delays_symbols(self, rng: Streams, candidates: np.ndarray) -> np.ndarray:
        """[user]"""
        if not self.error_symbols:
            return np.full(len(candidates), self.offset_symbols)
        draws = rng.of_terminals.generator("timing").standard_normal(candidates.max() + 1)
        return self.offset_symbols + self.error_symbols * draws[candidates]


@dataclass(frozen=True)
class Hardware:
    """The parts that are switched on, in the order that the signal meets them."""

    power_limit: PowerLimit | None = None
    converter: Converter | None = None
    amplifier: Amplifier | None = None
    calibration: Calibration | None = None
    squint: Squint | None = None
    timing: Timing | None = None
    satellite_oscillator: Oscillator | None = None
    terminal_oscillator: Oscillator | None = None

    @property
    def drive(self) -> Callable[[np.ndarray], None] | None:
        """What changes C-contiguous complex64 antenna samples in place; None if they stay."""
        return self._drive if self.converter or self.amplifier else None

    def _drive(self, block: np.ndarray) -> None:
        if self.converter:
            self.converter(block)
        if self.amplifier:
            self.amplifier(block)

    def steering(self, channel: Channel) -> np.ndarray:
        """The channel's rows [row, element] with the elements' errors. Squint adds rows."""
        steering = channel.steering
        if self.calibration:
            steering = steering * self.calibration.gains(channel.rng)
        if self.squint:
            steering = self.squint.expand(steering, channel.true.spatial_frequency)
        return steering

    def impair(
        self, samples: np.ndarray, clock: FrameClock, rng: Streams, candidates: np.ndarray
    ) -> np.ndarray:
        """Squint, timing and phase noise: from what those rows received to the channel's rows.

        `candidates` [row] names each row's terminal. `samples` is left as it was.
        """
        from linksim.hardware.phase_kernels import rotate_phase

        if self.squint:
            samples = self.squint.combine_terms(samples, len(candidates))
        if self.timing:
            late = self.timing.delays_symbols(rng, candidates) * clock.oversampling
            samples = delayed(samples, late, clock)
        if self.satellite_oscillator or self.terminal_oscillator:
            samples = np.array(samples, np.complex64, order="C")
            window = clock.first_sample, samples.shape[1]
            common = np.zeros(samples.shape[1])
            if self.satellite_oscillator:
                common = self.satellite_oscillator.phase(rng.key("satellite phase"), *window)
            for row, candidate in zip(samples, candidates, strict=True):
                phase = common
                if self.terminal_oscillator:
                    key = rng.of_terminals.key("terminal phase", int(candidate))
                    phase = common + self.terminal_oscillator.phase(key, *window)
                rotate_phase(rails(row), phase)
        return samples

    def facts(self) -> dict[str, float | str]:
        """What `linksim check` shows. Predictions take each element's signal to be Gaussian."""
        facts: dict[str, float | str] = {}
        if self.power_limit:
            facts["element_limit_share"] = self.power_limit.power
        if self.converter:
            facts["converter_headroom_db"] = self.converter.headroom_db
            facts["converter_predicted_sdr_db"] = -_db(self.converter.distortion_ratio)
        if amplifier := self.amplifier:
            gain, distortion = bussgang(amplifier.curve, amplifier.backoff_db)
            output = abs(gain) ** 2 + distortion
            facts["amplifier_predicted_output_backoff_db"] = amplifier.backoff_db + _db(
                amplifier.curve.peak_power / output
            )
            facts["amplifier_predicted_gain_db"] = _db(abs(gain * amplifier.linear_gain) ** 2)
            facts["amplifier_predicted_sdr_db"] = _db(abs(gain) ** 2) - _db(distortion)
        if self.calibration:
            facts["calibration_predicted_scatter_db"] = _db(self.calibration.scattered_ratio)
        if self.squint:
            facts["aperture_delay_max_samples"] = self.squint.worst_lead
        if self.timing:
            rms = np.hypot(self.timing.offset_symbols, self.timing.error_symbols)
            facts["timing_rms_symbols"] = float(rms)
        if self.satellite_oscillator:
            facts["satellite_phase_noise_above_10khz_deg"] = self.satellite_oscillator.rms_deg(1e4)
        if self.terminal_oscillator:
            facts["terminal_phase_noise_above_10khz_deg"] = self.terminal_oscillator.rms_deg(1e4)
        return facts


def _db(ratio: float) -> float:
    return float(10 * np.log10(max(ratio, 1e-30)))
