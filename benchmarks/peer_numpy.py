"""The reference frame in NumPy and SciPy, in single precision, with Sionna detecting."""

from collections.abc import Callable

import numpy as np
from scipy import fft, signal

from benchmarks.reference_frame import ROLLOFF, SAMPLES_PER_SYMBOL, SPAN, SYMBOLS, Drop
from channels.sionna_adapter import load_sionna


def numpy_frame(drop: Drop, method: str) -> Callable[[], int]:
    """A function that sends one frame and counts its bit errors.

    The filters use "oaconvolve", or "one FFT": the spectrum of the symbols, repeated, times the
    filter's. FFTs run on all cores.
    """
    tf, phy = load_sionna()
    snapshots, elements, users = drop.precoder.shape
    demapper = phy.mapping.Demapper("maxlog", "qam", 2, hard_out=True)
    detect = tf.function(lambda symbols: demapper(symbols, 1.0), jit_compile=True)
    points = demapper.constellation.points.numpy()
    taps = phy.signal.RootRaisedCosineFilter(SPAN, SAMPLES_PER_SYMBOL, ROLLOFF).coefficients.numpy()
    taps /= np.linalg.norm(taps)
    rng, step = np.random.default_rng(0), SAMPLES_PER_SYMBOL
    impulses = np.zeros((elements, snapshots * SYMBOLS * step), np.complex64)
    periods = fft.next_fast_len(snapshots * SYMBOLS + SPAN)
    response = fft.fft(taps, step * periods).reshape(step, periods)
    deviation = np.float32(np.sqrt(drop.noise_variance / 2))

    def shape(precoded: np.ndarray) -> np.ndarray:
        if method == "one FFT":
            spectrum = fft.fft(precoded, periods)[:, None] * response
            return fft.ifft(spectrum.reshape(elements, -1), overwrite_x=True)
        impulses[:, ::step] = precoded
        return signal.oaconvolve(impulses, taps[None], axes=1)

    def match(received: np.ndarray) -> np.ndarray:
        if method == "one FFT":
            spectrum = fft.fft(received, step * periods).reshape(users, step, periods)
            folded = (spectrum * response.conj()).mean(axis=1)
            return fft.ifft(folded, overwrite_x=True)[:, : snapshots * SYMBOLS]
        return signal.oaconvolve(received, taps[None], "valid", axes=1)[:, ::step]

    def frame() -> int:
        bits = rng.integers(0, 2, (users, 2 * SYMBOLS), np.uint8)
        symbols = points[2 * bits[:, ::2] + bits[:, 1::2]]
        with fft.set_workers(-1):
            received = drop.steering @ shape(np.hstack(drop.precoder @ symbols))
            received = received[:, : drop.doppler.shape[1]] * drop.doppler
            noise = rng.standard_normal((users, 2 * received.shape[1]), np.float32)
            received += deviation * noise.view(np.complex64)
            combined = match(received).reshape(users, snapshots, SYMBOLS).sum(axis=1)
        return np.count_nonzero(detect(combined * drop.derotation).numpy() != bits)

    return frame
