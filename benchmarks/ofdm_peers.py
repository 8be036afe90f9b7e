"""The OFDM frame in Sionna and in NumPy, with every shortcut of ours that makes them faster.

Both take one inverse FFT for each user, precode in time, add the prefixes after the array, and sum
the snapshots before the FFT. With `beams` they skip the antennas, as our `beam` engine does.
"""

import threading
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import fft

from benchmarks.reference_frame import Drop
from channels.sionna_adapter import load_sionna

FFT_SIZE, SUBCARRIERS, OFDM_SYMBOLS, PREFIX = 512, 384, 7, 36
LONGER = 32
"""The samples that the frame's first prefix has over the others."""
_HALF, _BLOCK = SUBCARRIERS // 2, 128


def _real(matrices: np.ndarray) -> np.ndarray:
    """Each as the real matrix that acts on real parts stacked over imaginary ones."""
    return np.block([[matrices.real, -matrices.imag], [matrices.imag, matrices.real]])


def sionna_frame(drop: Drop, xla: bool, beams: bool = False) -> Callable[[], int]:
    """A function that sends one frame and counts its bit errors."""
    tf, phy = load_sionna()
    snapshots, _, users = drop.precoder.shape
    source, mapper = phy.mapping.BinarySource(), phy.mapping.Mapper("qam", 2)
    demapper = phy.mapping.Demapper("maxlog", "qam", 2, hard_out=True)
    modulator, demodulator = (
        phy.ofdm.OFDMModulator(0),
        phy.ofdm.OFDMDemodulator(FFT_SIZE, 0, PREFIX),
    )
    awgn, guard = phy.channel.AWGN(), FFT_SIZE // 2 - _HALF
    # TensorFlow's real matrix product is about three times as fast as its complex one.
    weights = _real(drop.steering @ drop.precoder if beams else drop.precoder)
    steering = _real(drop.steering)

    def radiate(samples: Any) -> Any:
        rails = tf.concat([tf.math.real(samples), tf.math.imag(samples)], 0)
        sent = [tf.matmul(matrix, rails) for matrix in weights]
        if not beams:
            sent = [tf.matmul(steering, antennas) for antennas in sent]
        return tf.concat([tf.complex(part[:users], part[users:]) for part in sent], 1)

    @tf.function(jit_compile=xla)
    def frame() -> Any:
        bits = source([users, OFDM_SYMBOLS, 2 * SUBCARRIERS])
        grid = tf.pad(mapper(bits), [[0, 0], [0, 0], [guard, guard]])
        bodies = tf.reshape(radiate(modulator(grid)), [users, -1, FFT_SIZE])
        samples = tf.reshape(tf.concat([bodies[..., -PREFIX:], bodies], 2), [users, -1])
        samples = tf.concat([bodies[:, 0, -PREFIX - LONGER : -PREFIX], samples], 1)
        tuned = awgn(samples * drop.doppler, drop.noise_variance) * drop.derotation
        summed = tf.reduce_sum(tf.reshape(tuned[:, LONGER:], [users, snapshots, -1]), axis=1)
        decided = demapper(demodulator(summed)[..., guard:-guard], 1.0)
        return tf.math.count_nonzero(decided - bits)

    return lambda: int(frame())


def numpy_frame(drop: Drop, beams: bool = False) -> Callable[[], int]:
    """The same. It decides QPSK by signs, and may be called from several threads."""
    snapshots, elements, users = drop.precoder.shape
    points = (np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j]) / np.sqrt(2)).astype(np.complex64)
    deviation, own, pairs = np.sqrt(drop.noise_variance / 2), threading.local(), elements // 2
    # Real products are the faster. Opposite elements have conjugate weights, which halves the sum.
    paired = np.hstack([drop.precoder[:, :pairs], drop.precoder[:, : pairs - 1 : -1]])
    weights = np.ascontiguousarray(drop.steering @ drop.precoder if beams else paired)
    steering = np.hstack([drop.steering[:, :pairs].real, drop.steering[:, :pairs].imag])

    def radiate(samples: np.ndarray) -> np.ndarray:
        sent = np.empty((users, snapshots, samples.shape[1]), np.complex64)
        if beams:
            np.matmul(weights, samples, out=sent.transpose(1, 0, 2))
            return sent
        rails = np.stack([samples, 1j * samples], 1).reshape(2 * users, -1).view(np.float32)
        antennas, folded = np.empty((2, elements, _BLOCK), np.complex64)  # they stay in the cache
        near, far, total = antennas[:pairs], antennas[pairs:], sent.view(np.float32)
        for snapshot, matrix in enumerate(weights.view(np.float32)):
            for first in range(0, rails.shape[1], 2 * _BLOCK):
                part = slice(first, first + 2 * _BLOCK)
                np.matmul(matrix, rails[:, part], out=antennas.view(np.float32))
                np.add(near, far, out=folded[:pairs])
                np.subtract(near, far, out=folded[pairs:])
                folded[pairs:] *= 1j
                np.matmul(steering, folded.view(np.float32), out=total[:, snapshot, part])
        return sent

    def frame() -> int:
        if not hasattr(own, "rng"):
            own.rng = np.random.Generator(np.random.SFC64())
        bits = own.rng.integers(0, 2, (users, OFDM_SYMBOLS, 2 * SUBCARRIERS), np.uint8)
        symbols = points[2 * bits[..., ::2] + bits[..., 1::2]]
        bins = np.zeros((users, OFDM_SYMBOLS, FFT_SIZE), np.complex64)
        bins[..., -_HALF:], bins[..., :_HALF] = symbols[..., :_HALF], symbols[..., _HALF:]
        streams = fft.ifft(bins, norm="ortho", overwrite_x=True).reshape(users, -1)
        bodies = radiate(streams).reshape(users, snapshots, OFDM_SYMBOLS, FFT_SIZE)
        samples = np.empty_like(drop.doppler)
        framed = samples[:, LONGER:].reshape(users, snapshots, OFDM_SYMBOLS, -1)
        framed[..., PREFIX:], framed[..., :PREFIX] = bodies, bodies[..., -PREFIX:]
        samples[:, :LONGER] = bodies[:, 0, 0, -PREFIX - LONGER : -PREFIX]
        samples *= drop.doppler
        _add_noise(samples, own.rng, deviation)
        samples *= drop.derotation
        bins = fft.fft(framed[..., PREFIX:].sum(axis=1), overwrite_x=True)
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
