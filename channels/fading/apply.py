"""Apply a tapped delay line to a waveform, and give each snapshot's mean gain."""

import numpy as np

from channels.clock import FrameClock
from channels.errors import InputError
from channels.fading.scattering import Taps
from channels.fading.sinusoids import SinusoidTaps
from channels.ofdm_clock import OfdmClock

MOST_LOST_ECHO = 0.25
"""Past this `lost_echo_share`, a SINR can be over 1.2 dB too high, and the link is refused."""


def gain_shape(taps: Taps | SinusoidTaps) -> tuple[int, ...]:
    """The shape of `taps.gain`, without forming it."""
    if isinstance(taps, SinusoidTaps):
        return *taps.delay_s.shape, taps.clock.samples
    return np.shape(taps.gain)


def require_fit(taps: Taps | SinusoidTaps, users: int, clock: FrameClock) -> None:
    """Refuse taps of the wrong shape, past whose end a kernel would read."""
    shape, lengths = gain_shape(taps), (clock.snapshots, clock.samples)
    fits = len(shape) == 3 and shape[0] == users and shape[1] and shape[2] in lengths
    if not fits or np.shape(taps.delay_s) != shape[:2]:
        raise InputError(
            f"A fading model gave gains {shape} and delays {np.shape(taps.delay_s)}. For each of "
            f"{users} users and each tap, give a delay, and a gain for each of the frame's "
            f"{clock.snapshots} snapshots or for each of its {clock.samples} samples."
        )


def apply_taps(samples: np.ndarray, taps: Taps | SinusoidTaps, clock: FrameClock) -> np.ndarray:
    """The faded complex64 `samples` [user, sample]. The input may be overwritten."""
    require_fit(taps, len(samples), clock)
    if isinstance(taps, SinusoidTaps):
        return taps.apply(samples)
    if taps.gain.shape[1] == 1 and not taps.delay_s.any():
        return _scale(samples, taps.gain[:, 0], clock)

    faded = np.zeros_like(samples)
    for tap, delay_samples in enumerate(taps.delay_s.T * clock.sample_rate_hz):
        echo = delayed(samples, delay_samples, clock)
        faded += _scale(echo, taps.gain[:, tap], clock)
    return faded


def delayed(samples: np.ndarray, delay_samples: np.ndarray, clock: FrameClock) -> np.ndarray:
    """A new complex64 [user, sample]: each row later by `delay_samples` [user], or earlier."""
    from channels.kernels.cyclic import delay_symbols
    from channels.kernels.delay import delay

    if isinstance(clock, OfdmClock):
        return delay_symbols(samples, delay_samples, clock)
    return delay(samples, delay_samples, clock.samples_per_symbol)


def frequency_response(
    taps: Taps | SinusoidTaps, clock: FrameClock, offsets_hz: np.ndarray
) -> np.ndarray:
    """Complex [user, frequency, snapshot]: the response averaged over each snapshot."""
    # Users mostly share their delays.
    delays_s, index = np.unique(taps.delay_s, return_inverse=True)
    phasors = np.exp(-2j * np.pi * np.outer(delays_s, offsets_hz))
    return phasors[index.reshape(taps.delay_s.shape)].mT @ _held(taps, clock)


def _held(taps: Taps | SinusoidTaps, clock: FrameClock) -> np.ndarray:
    if isinstance(taps, SinusoidTaps):
        return taps.snapshot_means
    return taps.gain if taps.gain.shape[-1] == clock.snapshots else clock.snapshot_means(taps.gain)


def snapshot_gains(taps: Taps | SinusoidTaps, clock: FrameClock) -> np.ndarray:
    """Complex [user, snapshot]: the response averaged over each snapshot and the symbol band.

    What varies inside a snapshot, or across the band, is left out.
    """
    if isinstance(taps, SinusoidTaps) and not isinstance(clock, OfdmClock):
        return taps.snapshot_gains()
    gain = _held(taps, clock)
    if taps.delay_s.any():
        gain = gain * np.sinc(taps.delay_s * clock.symbol_rate_hz)[:, :, None]
    return gain.sum(axis=1)


def _scale(samples: np.ndarray, gain: np.ndarray, clock: FrameClock) -> np.ndarray:
    if gain.shape[-1] != clock.snapshots:
        samples *= gain
    elif (gain != 1).any():
        from channels.fading.kernels import hold_gains

        hold_gains(samples, np.ascontiguousarray(gain, np.complex64), clock.snapshot_edges())
    return samples


def lost_echo_share(power: np.ndarray, delay_s: np.ndarray, clock: FrameClock) -> float:
    """The share of the echoes' power [..., tap] that the frame before would have brought.

    Each frame is sent alone, so that part of the interference is missing.
    """
    late = np.minimum(
        np.maximum(np.abs(delay_s) - clock.guard_s, 0) / (clock.snapshots * clock.snapshot_s), 1
    )
    echoes = np.sum(power * (delay_s != 0))
    return float(np.sum(power * late) / echoes) if echoes else 0.0
