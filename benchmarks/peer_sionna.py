"""The reference frame in Sionna's own blocks."""

from collections.abc import Callable

import numpy as np

from benchmarks.reference_frame import ROLLOFF, SAMPLES_PER_SYMBOL, SPAN, SYMBOLS, Drop
from channels.sionna_adapter import load_sionna


def sionna_frame(drop: Drop, xla: bool, dense_channel: bool = True) -> Callable[[], int]:
    """A function that sends one frame and counts its bit errors.

    Without `dense_channel`, a matrix product stands in for Sionna's `ApplyTimeChannel`.
    """
    tf, phy = load_sionna()
    snapshots, elements, users = drop.precoder.shape
    source, mapper = phy.mapping.BinarySource(), phy.mapping.Mapper("qam", 2)
    demapper = phy.mapping.Demapper("maxlog", "qam", 2, hard_out=True)
    upsample = phy.signal.Upsampling(SAMPLES_PER_SYMBOL)
    pulse = phy.signal.RootRaisedCosineFilter(SPAN, SAMPLES_PER_SYMBOL, ROLLOFF)
    downsample = phy.signal.Downsampling(
        SAMPLES_PER_SYMBOL, SPAN * SAMPLES_PER_SYMBOL, snapshots * SYMBOLS
    )
    channel, awgn = phy.channel.ApplyTimeChannel(drop.doppler.shape[1], 1), phy.channel.AWGN()
    taps = None
    if dense_channel:
        dense = drop.steering[:, :, None] * drop.doppler[:, None, :]
        taps = tf.constant(dense[None, :, None, None, :, :, None])

    @tf.function(jit_compile=xla)
    def frame(taps):
        bits = source([users, 2 * SYMBOLS])
        precoded = tf.matmul(drop.precoder, mapper(bits))
        antennas = pulse(upsample(tf.reshape(tf.transpose(precoded, [1, 0, 2]), [elements, -1])))
        if dense_channel:
            received = channel(antennas[None, None], taps, drop.noise_variance)[0, :, 0]
        else:
            received = awgn(tf.matmul(drop.steering, antennas) * drop.doppler, drop.noise_variance)
        symbols = tf.reshape(downsample(pulse(received)), [users, snapshots, SYMBOLS])
        decided = demapper(tf.reduce_sum(symbols, axis=1) * drop.derotation, 1.0)
        return tf.math.count_nonzero(decided - bits)

    return lambda: int(frame(taps))


def sionna_decoder(xla: bool) -> Callable[[np.ndarray], np.ndarray]:
    """[codeword, LLR] → [codeword, bit], for the (1024, 512) code with 20 iterations."""
    tf, phy = load_sionna()
    decoder = phy.fec.ldpc.LDPC5GDecoder(phy.fec.ldpc.LDPC5GEncoder(512, 1024), num_iter=20)
    decode = tf.function(decoder, jit_compile=xla)
    return lambda llrs: decode(tf.constant(llrs)).numpy()
