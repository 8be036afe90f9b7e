"""Measurements on plain arrays."""

import numpy as np
from numpy.typing import ArrayLike

from channels.kernels.delay import delay
from linksim.waveform.single_carrier.matched_filter import combine, derotate
from linksim.waveform.single_carrier.pulse import Pulse


def papr_db(samples: np.ndarray, probability: ArrayLike = 1e-3) -> np.ndarray:
    """The peak-to-average power ratio (PAPR) of `samples` [row, sample], in dB.

    The peak is the power that a share `probability` of the samples exceeds, each taken over its own
    row's mean.

    A probability of 0 gives the highest peak. Silent rows are left out. Cut off a frame's tails
    first: they lower the mean.

    >>> import numpy as np
    >>> from linksim.inspection import papr_db
    >>> print(papr_db(np.cos(np.linspace(0, 2 * np.pi, 100, endpoint=False)), 0).round(2))
    3.01
    """
    power = np.atleast_2d(abs(samples) ** 2)
    mean = power.mean(axis=1, dtype=float)
    if not (live := mean != 0).any():
        raise ValueError("The samples are all zero, so they have no PAPR.")
    return _db(np.quantile(power[live] / mean[live, None], 1 - np.asarray(probability)))


def spectrum(
    samples: np.ndarray, sample_rate_hz: float, bins: int = 256
) -> tuple[np.ndarray, np.ndarray]:
    """The power spectral density, as a periodogram that is averaged over `bins` equal bands.

    It gives the frequency in Hz [bin], and the power per Hz [bin] summed over the rows of `samples`
    [row, sample]. There is no window, so give whole frames: their ends are like any other symbol's.

    >>> import numpy as np
    >>> from linksim.inspection import spectrum
    >>> tone = np.exp(2j * np.pi * 100 * np.arange(1000) / 1000)
    >>> frequency_hz, density = spectrum(tone, sample_rate_hz=1000, bins=1000)
    >>> print(frequency_hz[density.argmax()], density.max().round(6))
    100.0 1.0
    """
    energy = np.fft.fftshift(_energy_spectrum(samples, multiple_of=bins))
    frequency_hz = np.fft.fftshift(np.fft.fftfreq(len(energy), 1 / sample_rate_hz))
    density = energy / (samples.shape[-1] * sample_rate_hz)
    return frequency_hz.reshape(bins, -1).mean(axis=1), density.reshape(bins, -1).mean(axis=1)


def aclr_db(
    samples: np.ndarray, sample_rate_hz: float, channel_hz: float, centre_hz: float = 0.0
) -> float:
    """The adjacent-channel leakage ratio (ACLR) of whole frames, in dB.

    It is the power in the signal's channel over that in the worse of its two neighbours.

    The channels are rectangular, `channel_hz` wide and as far apart, and the signal's own lies
    around `centre_hz`. Rows of [row, sample] add.

    >>> import numpy as np
    >>> from linksim.inspection import aclr_db
    >>> samples = 1 + 0.01 * np.exp(2j * np.pi * 100 * np.arange(1000) / 1000)
    >>> round(aclr_db(samples, sample_rate_hz=1000, channel_hz=100), 6)
    40.0
    """
    if not 0 < 3 * channel_hz <= sample_rate_hz:
        raise ValueError(
            f"Three channels of {channel_hz:g} Hz do not fit in a sample rate of "
            f"{sample_rate_hz:g} Hz."
        )
    energy = _energy_spectrum(samples)
    channel = np.round((np.fft.fftfreq(len(energy), 1 / sample_rate_hz) - centre_hz) / channel_hz)
    lower, own, upper = (energy[channel == number].sum() for number in (-1, 0, 1))
    return float(_db(own) - _db(max(lower, upper)))


def eye_traces(
    samples: np.ndarray, pulse: Pulse, snapshots: int = 1, doppler_cycles_per_symbol: float = 0.0
) -> tuple[np.ndarray, np.ndarray]:
    """The traces of an eye diagram, from one user's frame `samples` [sample].

    The frame passes the matched filter, and its snapshots are added. Each trace then runs from one
    symbol before a symbol to one after it. The result is the time in symbols [instant], and the
    complex traces [instant, symbol].

    >>> import numpy as np
    >>> from linksim.inspection import eye_traces
    >>> from linksim.stages import Pulse, transmit
    >>> samples = transmit(np.array([[1, -1, -1, 1]]), np.ones((1, 1, 1)), Pulse())[0]
    >>> time, traces = eye_traces(samples, Pulse())
    >>> traces[time == 0].real.round().tolist()  # the eye is open at the symbol times
    [[1.0, -1.0, -1.0, 1.0]]
    """
    time = np.linspace(-1, 1, 33)
    oversampling = pulse.samples_per_symbol
    shifted = delay(np.tile(samples, (len(time), 1)), -time * oversampling, oversampling)
    doppler = np.full(len(time), doppler_cycles_per_symbol)
    traces = derotate(combine(shifted, pulse, snapshots), doppler)
    return time, traces * np.exp(-2j * np.pi * doppler * time)[:, None]


def beam_pattern(
    weights: np.ndarray, steering: np.ndarray, doppler_cycles: np.ndarray
) -> np.ndarray:
    """The power gain [direction, Doppler] of one user's beam, after the snapshots are combined.

    `weights` is [snapshot, element], `steering` is [direction, element], and `doppler_cycles`
    [Doppler] is the phase step per snapshot.

    The gain is |Σ exp(j2πωl) a·w[l]|² / L, over the L snapshots l, for a steering vector a and a
    phase step ω. This beam has its peak at no Doppler, and a null half a cycle away:

    >>> import numpy as np
    >>> from linksim.inspection import beam_pattern
    >>> weights, boresight = np.ones((2, 4)) / 2, np.ones((1, 4))
    >>> beam_pattern(weights, boresight, doppler_cycles=np.array([0, 0.5])).round(6).tolist()
    [[8.0, 0.0]]
    """
    phasors = np.exp(2j * np.pi * np.outer(np.arange(len(weights)), doppler_cycles))
    return abs(steering @ weights.T @ phasors) ** 2 / len(weights)


def _energy_spectrum(samples: np.ndarray, multiple_of: int = 1) -> np.ndarray:
    size = -(-samples.shape[-1] // multiple_of) * multiple_of
    energy = np.zeros(size)
    for row in np.atleast_2d(samples):
        energy += abs(np.fft.fft(row, size)) ** 2
    return energy


def _db(ratio: np.ndarray) -> np.ndarray:
    return 10 * np.log10(np.maximum(ratio, 1e-30))
