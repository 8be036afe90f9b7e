"""Pass a waveform through taps, and say what gain each snapshot met."""

import numpy as np

from channels.clock import FrameClock
from channels.errors import InputError
from channels.fading.rings import RingTaps
from channels.fading.scattering import Taps

MOST_LOST_ECHO = 0.25
"""Past this `lost_echo_share`, a SINR can be over 1.2 dB too high, and the link is refused."""


def gain_shape(taps: Taps | RingTaps) -> tuple[int, ...]:
    """The shape of `taps.gain`, without forming it."""
    if isinstance(taps, RingTaps):
        return *taps.delay_s.shape, taps.clock.samples
    return np.shape(taps.gain)


def require_fit(taps: Taps | RingTaps, users: int, clock: FrameClock) -> None:
    """Refuse taps of the wrong shape, past whose end a kernel would read."""
    shape, lengths = gain_shape(taps), (clock.snapshots, clock.samples)
    fits = len(shape) == 3 and shape[0] == users and shape[1] and shape[2] in lengths
    if not fits or np.shape(taps.delay_s) != shape[:2]:
        raise InputError(
            f"A fading model gave gains {shape} and delays {np.shape(taps.delay_s)}. For each of "
            f"{users} users and each tap, give a delay, and a gain for each of the frame's "
            f"{clock.snapshots} snapshots or for each of its {clock.samples} samples."
        )


def apply_taps(samples: np.ndarray, taps: Taps | RingTaps, clock: FrameClock) -> np.ndarray:
    """The faded complex64 `samples` [user, sample]. The input may be overwritten."""
    require_fit(taps, len(samples), clock)
    if isinstance(taps, RingTaps):
        return taps.apply(samples)
    if taps.gain.shape[1] == 1 and not taps.delay_s.any():
        return _scale(samples, taps.gain[:, 0], clock)

    from channels.kernels.delay import delay

    faded = np.zeros_like(samples)
    for tap, delay_samples in enumerate(taps.delay_s.T * clock.sample_rate_hz):
        echo = delay(samples, delay_samples, clock.samples_per_symbol)
        faded += _scale(echo, taps.gain[:, tap], clock)
    return faded


def snapshot_gains(taps: Taps | RingTaps, clock: FrameClock) -> np.ndarray:
    """Complex [user, snapshot]: the response averaged over each snapshot and the symbol band.

    What varies inside a snapshot, or across the band, is left out.
    """
    if isinstance(taps, RingTaps):
        return taps.snapshot_gains()
    gain = taps.gain
    if gain.shape[-1] != clock.snapshots:
        step = clock.samples_per_symbol
        at_symbols = gain[:, :, clock.tail_symbols * step :: step]
        at_symbols = at_symbols[:, :, : clock.snapshots * clock.symbols]
        shape = (*gain.shape[:2], clock.snapshots, clock.symbols)
        gain = at_symbols.reshape(shape).mean(axis=3, dtype=complex)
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
    late = np.minimum(np.abs(delay_s) / (clock.snapshots * clock.snapshot_s), 1)
    echoes = np.sum(power * (late > 0))
    return float(np.sum(power * late) / echoes) if echoes else 0.0
