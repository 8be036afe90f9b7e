"""The OFDM frame in Sionna and in NumPy, with every shortcut of ours that makes them faster.

Both take one inverse FFT for each user, precode in time, make no prefixes, and sum the snapshots
before the FFT. Conjugate weights share their real products, in the precoder and in the sum over
the array. With `beams` they skip the antennas, as our `beam` engine does.
"""

import threading
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import fft

from benchmarks.reference_frame import Drop
from channels.sionna_adapter import load_sionna
from linksim.link.fast.conjugate_symmetry import pair_weights

FFT_SIZE, SUBCARRIERS, OFDM_SYMBOLS = 512, 384, 7
_HALF, _BLOCK = SUBCARRIERS // 2, 128


def _halves(drop: Drop) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each user's phase, and for half the array the precoder without it and the steering.

    The other half's are their conjugates, in the opposite snapshot.
    """
    turn, pairs = pair_weights(drop.precoder, across_array=True).phasor, drop.steering.shape[1] // 2
    return turn[:, None], drop.precoder[:, :pairs] * turn.conj(), drop.steering[:, :pairs]


def _sionna_array(drop: Drop, beams: bool) -> Callable[[Any], Any]:
    """[user, sample] → [snapshot, user, sample]. TensorFlow's real products are the faster."""
    tf, _ = load_sionna()
    turn, precoder, steering = _halves(drop)

    def conjugates(weights: np.ndarray, samples: Any) -> tuple[Any, Any]:
        """(real, imaginary) of `weights @ samples`, and of `weights.conj() @ samples`."""
        parts = tf.math.real(samples), tf.math.imag(samples)
        (a, b), (c, d) = ([tf.matmul(w, x) for x in parts] for w in (weights.real, weights.imag))
        return (a - d, b + c), (a + d, b - c)

    def steer(near: Any, far: Any) -> Any:
        return tf.complex(
            tf.matmul(steering.real, near[0] + far[0]) + tf.matmul(steering.imag, far[1] - near[1]),
            tf.matmul(steering.real, near[1] + far[1]) + tf.matmul(steering.imag, near[0] - far[0]),
        )

    def with_antennas(samples: Any) -> Any:
        near, far = zip(*(conjugates(matrix, samples * turn) for matrix in precoder), strict=True)
        return tf.stack([steer(*pair) for pair in zip(near, far[::-1], strict=True)])

    def with_beams(samples: Any) -> Any:
        first, middle, _ = drop.steering @ drop.precoder * turn.conj().T
        early, late = conjugates(first, turned := samples * turn)
        centre = [tf.matmul(middle.real, part(turned)) for part in (tf.math.real, tf.math.imag)]
        return tf.stack([tf.complex(*parts) for parts in (early, centre, late)])

    return with_beams if beams else with_antennas


def sionna_frame(drop: Drop, xla: bool, beams: bool = False) -> Callable[[], int]:
    """A function that sends one frame and counts its bit errors."""
    tf, phy = load_sionna()
    users, radiate = len(drop.steering), _sionna_array(drop, beams)
    source, mapper = phy.mapping.BinarySource(), phy.mapping.Mapper("qam", 2)
    demapper = phy.mapping.Demapper("maxlog", "qam", 2, hard_out=True)
    modulator, demodulator = phy.ofdm.OFDMModulator(0), phy.ofdm.OFDMDemodulator(FFT_SIZE, 0, 0)
    awgn, guard = phy.channel.AWGN(), FFT_SIZE // 2 - _HALF

    @tf.function(jit_compile=xla)
    def frame() -> Any:
        bits = source([users, OFDM_SYMBOLS, 2 * SUBCARRIERS])
        samples = radiate(modulator(tf.pad(mapper(bits), [[0, 0], [0, 0], [guard, guard]])))
        tuned = awgn(samples * drop.doppler, drop.noise_variance) * drop.derotation
        summed = tf.add_n(tf.unstack(tuned))  # under XLA, far faster than `reduce_sum`
        decided = demapper(demodulator(summed)[..., guard:-guard], 1.0)
        return tf.math.count_nonzero(decided - bits)

    return lambda: int(frame())


def _numpy_array(drop: Drop, beams: bool) -> Callable[[np.ndarray], np.ndarray]:
    """The same."""
    if beams:
        return (drop.steering @ drop.precoder).__matmul__
    turn, precoder, steering = _halves(drop)
    (snapshots, pairs, users), rows = precoder.shape, np.hstack([steering.real, steering.imag])
    real, imaginary = (part.reshape(-1, users).copy() for part in (precoder.real, precoder.imag))

    def radiate(samples: np.ndarray) -> np.ndarray:
        sent = np.empty((snapshots, users, samples.shape[1]), np.complex64)
        rails = [(samples * factor).view(np.float32) for factor in (turn, 1j * turn)]
        near, far, spare = np.empty((3, snapshots * pairs, 2 * _BLOCK), np.float32)
        folded = np.empty((2, pairs, 2 * _BLOCK), np.float32)  # they all stay in the cache
        odd = folded[1].view(np.complex64)
        for first in range(0, 2 * samples.shape[1], 2 * _BLOCK):
            part = slice(first, first + 2 * _BLOCK)
            np.matmul(real, rails[0][:, part], out=near)
            np.matmul(imaginary, rails[1][:, part], out=spare)
            np.subtract(near, spare, out=far)
            near += spare
            halves = near.reshape(snapshots, pairs, -1), far.reshape(snapshots, pairs, -1)[::-1]
            for x, y, total in zip(*halves, sent.view(np.float32), strict=True):
                np.add(x, y, out=folded[0])
                np.subtract(x, y, out=folded[1])
                odd *= 1j
                np.matmul(rows, folded.reshape(2 * pairs, -1), out=total[:, part])
        return sent

    return radiate


def numpy_frame(drop: Drop, beams: bool = False) -> Callable[[], int]:
    """The same. It decides QPSK by signs, and may be called from several threads."""
    users, radiate = len(drop.steering), _numpy_array(drop, beams)
    points = (np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j]) / np.sqrt(2)).astype(np.complex64)
    deviation, own = np.sqrt(drop.noise_variance / 2), threading.local()

    def frame() -> int:
        if not hasattr(own, "rng"):
            own.rng = np.random.Generator(np.random.SFC64())
        bits = own.rng.integers(0, 2, (users, OFDM_SYMBOLS, 2 * SUBCARRIERS), np.uint8)
        symbols = points[2 * bits[..., ::2] + bits[..., 1::2]]
        bins = np.zeros((users, OFDM_SYMBOLS, FFT_SIZE), np.complex64)
        bins[..., -_HALF:], bins[..., :_HALF] = symbols[..., :_HALF], symbols[..., _HALF:]
        samples = radiate(fft.ifft(bins, norm="ortho", overwrite_x=True).reshape(users, -1))
        samples *= drop.doppler
        _add_noise(samples, own.rng, deviation)
        samples *= drop.derotation
        bins = fft.fft(samples.sum(axis=0).reshape(bins.shape), overwrite_x=True)
        heard = np.concatenate([bins[..., -_HALF:], bins[..., :_HALF]], axis=-1)
        return int(np.count_nonzero((heard.view(np.float32) < 0) != bits.view(bool)))

    return frame


def _add_noise(samples: np.ndarray, rng: np.random.Generator, deviation: float) -> None:
    """Box and Muller's method on whole arrays, which is faster than `standard_normal`."""
    radius, angle = rng.random((2, *samples.shape), np.float32)
    np.log(np.subtract(1, radius, out=radius), out=radius)
    np.sqrt(np.multiply(radius, np.float32(-2 * deviation**2), out=radius), out=radius)
    angle *= np.float32(2 * np.pi)
    samples.real += radius * np.cos(angle)
    samples.imag += radius * np.sin(angle)
