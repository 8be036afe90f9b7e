"""A realistic OFDM link, with echoes, pilots and LDPC, against the same link in Sionna's blocks.

Sionna is spared all that it can be. Its channel is applied to the subcarriers, from responses
worked out beforehand, so it takes no FFT and meets no Doppler. It adds the snapshots, and then
estimates and equalises one channel. It decodes by min-sum, its fastest rule, and is given the
power at which its BLER is ours.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

import linksim
from benchmarks.ofdm import ECHOES, PILOTS, on_two_threads
from benchmarks.ofdm_peers import OFDM_SYMBOLS, SUBCARRIERS
from benchmarks.reference_frame import OFDM, SCENARIO
from benchmarks.speed import BEAM, ours
from benchmarks.timing import Row, median_ms
from channels.sionna_adapter import load_sionna
from linksim.link.frame import Frame
from linksim.probe import probe

LINK = OFDM | BEAM | PILOTS | ECHOES | {"coding.code": "ldpc", "link.tx_power_dbm": 44}
FRAMES = 4
"""The first drop's frames on which the BLERs are compared."""
ITERATIONS = (20, 10)
"""Sionna runs them all. The first is our decoder's limit, and fewer need more power."""


def _channel(frame: Frame) -> np.ndarray:
    """[subcarrier, user, stream]: the sum of the snapshots, with the mean fading of each."""
    response = frame.channel.frequency_response(frame.payload.beams, frame.clock.subcarriers_hz())
    (gain, beams), snapshots = response[0], frame.clock.snapshots
    starts_s = frame.clock.start_s + frame.clock.snapshot_s * np.arange(snapshots)
    doppler = np.exp(2j * np.pi * frame.group.channel.residual_doppler.phase_cycles(starts_s))
    return np.einsum("ful,lus->fus", gain * doppler, beams).astype(np.complex64) / snapshots**0.5


def sionna_link(frame: Frame, iterations: int) -> Callable[[Any, Any], Any]:
    """A function of `_channel` and the noise variance, which gives one frame's BLER."""
    tf, phy = load_sionna()
    users, layout = frame.group.users, frame.link.receiver.layout
    assert layout is not None
    mask = np.zeros((1, 1, OFDM_SYMBOLS, SUBCARRIERS), bool)
    mask.flat[layout.pilot_positions] = True
    pattern = phy.ofdm.PilotPattern(mask, frame.pilots[None, :1])
    grid = phy.ofdm.ResourceGrid(OFDM_SYMBOLS, SUBCARRIERS, 120e3, pilot_pattern=pattern)
    encoder = phy.fec.ldpc.LDPC5GEncoder(512, 1024)
    decoder = phy.fec.ldpc.LDPC5GDecoder(encoder, cn_update="minsum", num_iter=iterations)
    source, mapper = phy.mapping.BinarySource(), phy.mapping.Mapper("qam", 2)
    place, awgn = phy.ofdm.ResourceGridMapper(grid), phy.channel.AWGN()
    estimator = phy.ofdm.LSChannelEstimator(grid, "lin_time_avg")
    equalizer = phy.ofdm.LMMSEEqualizer(grid, phy.mimo.StreamManagement(np.ones((1, 1), int), 1))
    demapper = phy.mapping.Demapper("maxlog", "qam", 2)
    codewords = users * 2 * frame.link.data_symbols // 1024

    @tf.function(jit_compile=True)
    def send(channel: Any, variance: Any) -> Any:
        bits = source([codewords, 512])
        sent = place(tf.reshape(mapper(encoder(bits)), [users, 1, 1, -1]))[:, 0, 0]
        arrived = tf.transpose(channel @ tf.transpose(sent, [2, 0, 1]), [1, 2, 0])
        received = awgn(arrived, variance)[:, None, None]
        # The demapper is told each user's interference.
        power = tf.reduce_mean(tf.abs(channel) ** 2, axis=0)
        unwanted = variance + tf.reduce_sum(power, axis=1) - tf.linalg.diag_part(power)
        estimate = estimator(received, unwanted)
        llrs = demapper(*equalizer(received, *estimate, unwanted))
        wrong = tf.not_equal(decoder(tf.reshape(llrs, [codewords, 1024])), bits)
        return tf.reduce_mean(tf.cast(tf.reduce_any(wrong, axis=1), tf.float32))

    return send


def against_sionna() -> Iterator[Row]:
    tf, _ = load_sionna()
    scenario = SCENARIO.replace(LINK | {"run.drops": 1, "run.frames_per_drop": FRAMES})
    first, bler = probe(scenario).frame, linksim.run(scenario)["bler"].item()
    channels = [tf.constant(_channel(Frame(first.payload, number))) for number in range(FRAMES)]
    yield "OFDM link: our BLER", bler, ""
    peers = {}
    for iterations in ITERATIONS:
        name, send = f"Sionna, {iterations} iterations", sionna_link(first, iterations)
        for more_db in range(13):
            variance = tf.constant(first.noise_variance[0] * 10 ** (-more_db / 10), tf.float32)
            if (theirs := np.mean([send(channel, variance) for channel in channels])) <= bler:
                break
        else:
            raise SystemExit(f"{name} does not reach our BLER with {more_db} dB more power.")
        yield f"OFDM link: BLER of {name}, at +{more_db} dB", float(theirs), ""
        peers[name] = on_two_threads(partial(send, channels[0], variance), 16)
    ms = median_ms(peers | {"beam": ours(LINK, 2, 40)}, rounds=3)
    yield from ((f"ms per frame of the OFDM link: {name}", value, "") for name, value in ms.items())
    for name in peers:
        yield f"OFDM link: {name} / beam", ms[name] / ms["beam"], ">= 10"
