"""A digital-to-analogue converter: a uniform mid-rise quantiser on each element's I and Q."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from linksim.hardware.amplifier import rails


@dataclass(frozen=True)
class Converter:
    """Its output is scaled so that a Gaussian signal of `mean_power` keeps that power."""

    bits: int
    headroom_db: float
    """Full scale over the RMS of one rail."""
    mean_power: float

    def __call__(self, block: np.ndarray) -> None:
        """Quantise C-contiguous complex64 samples in place."""
        from linksim.hardware.drive_kernels import quantise

        step_in, top, step_out = self._steps()
        quantise(rails(block), np.float32(1 / step_in), np.float32(top), np.float32(step_out))

    def exact(self, samples: np.ndarray) -> np.ndarray:
        """The kernel's NumPy twin."""
        step_in, top, step_out = self._steps()
        i, q = (
            np.clip(np.floor(x / step_in) + 0.5, -top, top) for x in (samples.real, samples.imag)
        )
        return step_out * (i + 1j * q)

    @property
    def distortion_ratio(self) -> float:
        """Predicted distortion power over signal power, for a Gaussian input."""
        return _gaussian_response(self.bits, self.headroom_db)[1]

    def _steps(self) -> tuple[float, float, float]:
        """The input step, the highest amplitude level in steps, and the output step."""
        half, rms = 2 ** (self.bits - 1), (self.mean_power / 2) ** 0.5
        rms_steps = _gaussian_response(self.bits, self.headroom_db)[0]
        return rms * 10 ** (self.headroom_db / 20) / half, half - 0.5, rms / rms_steps


@cache
def best_headroom_db(bits: int) -> float:
    """The headroom, to 0.1 dB, that distorts a Gaussian signal least."""
    return min(range(40, 161), key=lambda tenths: _gaussian_response(bits, tenths / 10)[1]) / 10


@cache
def _gaussian_response(bits: int, headroom_db: float) -> tuple[float, float]:
    """The RMS output in steps, and distortion over signal, for a Gaussian input."""
    from scipy.special import ndtr

    half = 2 ** (bits - 1)
    index = np.arange(1, half)
    threshold = index * 10 ** (headroom_db / 20) / half
    # Past threshold i the level rises by 1, and its square by 2i.
    power = 0.25 + 4 * np.sum(index * ndtr(-threshold))
    correlation = (1 + 2 * np.exp(-(threshold**2) / 2).sum()) / np.sqrt(2 * np.pi)
    return float(np.sqrt(power)), float(power / correlation**2 - 1)
