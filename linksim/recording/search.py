"""Find where a known waveform lies in a capture, and how far its carrier has moved.

The search compares whole waveforms, and never sees the symbols or the SINR. So it undoes what
happened after the recording was made, and leaves the link's own timing and phase errors in.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, signal

from channels.kernels.rotation import rotate

_FALSE_ALARMS = 1e-4
_MARGIN_SAMPLES = 512  # of a fractional delay's sinc, to each side
_MAX_STEPS = 12
_BATCH = 8  # offsets in one call, which the transform does in vector instructions


@dataclass(frozen=True)
class Lock:
    """capture[n] ≈ gain × original(n − delay) × e^{j2π offset n}"""

    delay_samples: float
    offset_cycles: float
    """Per sample."""
    match: float
    """The share of the capture's power, in the signal's band, that the original explains."""


@dataclass(frozen=True)
class Search:
    taps: np.ndarray
    """[tap]: a filter that passes the signal's band, of odd length."""
    max_offset_cycles: float
    """Per sample."""

    def find(self, capture: np.ndarray, original: np.ndarray) -> Lock:
        """The best fit of `original` [sample] in `capture` [sample], even if partly outside it."""
        return self.refine(capture, original, self._scan(capture, self.in_band(original)))

    def in_band(self, samples: np.ndarray) -> np.ndarray:
        """[..., sample], filtered without delay."""
        taps = self.taps.astype(np.complex64).reshape((1,) * (samples.ndim - 1) + (-1,))
        return signal.oaconvolve(samples, taps, "same", axes=-1)

    def chance_match(self, capture_samples: int, frame_samples: int, symbols: int) -> float:
        """The match that unrelated blocks of `symbols` pass once in 10,000 whole searches."""
        trials = (capture_samples + frame_samples) * (
            4 * self.max_offset_cycles * frame_samples + 1
        )
        return float(1 - (_FALSE_ALARMS / trials) ** (1 / (symbols - 1)))

    def _scan(self, capture: np.ndarray, wanted: np.ndarray) -> Lock:
        """Try every whole delay, at offsets half a cycle per frame apart, by overlap-save."""
        length = len(wanted)
        size = 2 * fft.next_fast_len(length)
        hop = size - length + 1
        pattern = fft.fft(wanted / np.linalg.norm(wanted), size).conj()
        padded = np.pad(self.in_band(capture), (length - 1, size))
        reach = round(self.max_offset_cycles * size)
        best = Lock(0, 0, 0)
        for first in range(0, len(capture) + length - 1, hop):
            block = padded[first : first + size]
            total = np.concatenate([[0], np.cumsum(np.abs(block).astype(float) ** 2)])
            if total[-1] < 1e-20:
                continue
            # In a stretch of zeros, the transform's rounding must not pass for a match.
            weight = np.maximum(total[length:] - total[:hop], 1e-8 * total[-1]) ** -0.5
            # Of the copies in a looped playback, take one that is whole.
            delays = first - length + 1 + np.arange(hop)
            weight[(delays < 0) | (delays > len(capture) - length)] *= 0.9
            shifted = sliding_window_view(np.roll(np.tile(fft.fft(block), 2), reach), size)
            for low in range(0, 2 * reach + 1, _BATCH):
                spectra = shifted[low : min(low + _BATCH, 2 * reach + 1)] * pattern
                score = np.abs(fft.ifft(spectra, overwrite_x=True)[:, :hop])
                score *= weight.astype(np.float32)
                row, lag = divmod(int(score.argmax()), hop)
                if (match := float(score[row, lag]) ** 2) > best.match:
                    best = Lock(float(delays[lag]), (low + row - reach) / size, match)
        return best

    def refine(self, capture: np.ndarray, original: np.ndarray, lock: Lock) -> Lock:
        """Gauss-Newton steps from a lock within half a sample and half a cycle per frame."""
        length, wanted = len(original), self.in_band(original).astype(complex)
        size = fft.next_fast_len(length + _MARGIN_SAMPLES)
        later = fft.ifft(-2j * np.pi * fft.fftfreq(size) * fft.fft(wanted, size))[:length]
        higher = 2j * np.pi * (np.arange(length) / length - 0.5) * wanted
        solver = np.linalg.pinv(np.stack([wanted, later, higher], axis=1))
        for _ in range(_MAX_STEPS):
            gain, *changes = solver @ self.in_band(extract(capture, lock, length))
            if not gain:
                break
            delay, cycles = np.clip((np.array(changes) / gain).real, -0.4, 0.4)
            cycles *= self.max_offset_cycles > 0
            lock = Lock(lock.delay_samples + delay, lock.offset_cycles + cycles / length, 0)
            if max(abs(delay), abs(cycles)) < 1e-6:
                break
        # Rounding far below any effect lets an untouched recording read exactly 0 and 0.
        delay, cycles = round(lock.delay_samples, 5), round(lock.offset_cycles * length, 6)
        lock = Lock(float(delay) + 0.0, float(cycles) / length + 0.0, 0)
        found = self.in_band(extract(capture, lock, length)).astype(complex)
        energies = np.vdot(wanted, wanted).real * np.vdot(found, found).real
        match = abs(np.vdot(wanted, found)) ** 2 / energies if energies else 0
        return Lock(lock.delay_samples, lock.offset_cycles, min(float(match), 1))


def extract(capture: np.ndarray, lock: Lock, length: int) -> np.ndarray:
    """complex64 [length]: the frame without its delay and offset. Beyond the capture it is zero."""
    whole = math.floor(lock.delay_samples)
    first = whole - _MARGIN_SAMPLES
    window = np.zeros(fft.next_fast_len(length + 2 * _MARGIN_SAMPLES), np.complex64)
    held = capture[max(first, 0) : max(first + len(window), 0)]
    window[max(-first, 0) :][: len(held)] = held
    window = rotate(window[None], np.array([-lock.offset_cycles]))[0]
    if fraction := lock.delay_samples - whole:
        # A phase ramp holds up to the Nyquist frequency, which one sample per symbol fills.
        ramp = np.exp(2j * np.pi * fraction * fft.fftfreq(len(window)))
        window = fft.ifft(fft.fft(window) * ramp).astype(np.complex64)
    return window[_MARGIN_SAMPLES : _MARGIN_SAMPLES + length]
