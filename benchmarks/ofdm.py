"""One OFDM frame against its peers: FFT 512, 384 subcarriers, 3 × 7 symbols, 32 users."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.ofdm_peers import OFDM_SYMBOLS, SUBCARRIERS, numpy_frame, sionna_frame
from benchmarks.reference_frame import OFDM, SCENARIO, Drop
from benchmarks.speed import BEAM, check_error_rates, ours
from benchmarks.timing import Contender, Row, median_ms, repeated
from channels.kernels.cyclic import cut_bodies
from linksim.probe import probe

PILOTS = {"receiver.sync": "pilots", "receiver.combiner": "mmse"}
ECHOES, ADAPTED = {"fading.model": "ntn-tdl-d"}, {"coding.mcs": "auto"}


def first_drop() -> Drop:
    """Its turns are [snapshot, user, body sample], and its noise is that of a unitary FFT."""
    frame = probe(SCENARIO.replace(OFDM)).frame
    group, clock, doppler = frame.group, frame.clock, frame.doppler_cycles_per_symbol
    ones = np.ones((len(doppler), clock.samples), np.complex64)
    gain = frame.genie(np.empty(0)).gains.sum(axis=1, keepdims=True)

    def in_bodies(turn: np.ndarray) -> np.ndarray:
        bodies = cut_bodies(turn.astype(np.complex64), clock.symbol_edges(), clock.fft_size, 1)
        return bodies.reshape(len(turn), clock.snapshots, -1).swapaxes(0, 1)

    arrays = (
        frame.transmitter.weights,
        group.channel.true.gain[:, None] * group.channel.steering,
        in_bodies(np.exp(2j * np.pi * frame.channel.doppler.phase_cycles(clock.sample_times_s()))),
        in_bodies(frame.receiver.tune(ones, doppler) / gain),
    )
    return Drop(*(a.astype(np.complex64, "C") for a in arrays), float(group.noise_variance[0]))


def on_two_threads(frame: Callable[[], object], count: int) -> Contender:
    """Two frames at a time, as linksim runs them. It is faster than sharing each frame."""

    def call() -> None:
        with threadpool_limits(1, "blas"), ThreadPoolExecutor(2) as pool:
            list(pool.map(lambda _: frame(), range(count)))

    return repeated(call, 1, count)


def against_peers() -> Iterator[Row]:
    drop = first_drop()
    peers = {}
    for form, beams in (("antennas", False), ("beams", True)):
        peers[f"Sionna with {form}, graph"] = sionna_frame(drop, False, beams)
        peers[f"Sionna with {form}, XLA"] = sionna_frame(drop, True, beams)
        peers[f"NumPy with {form}"] = numpy_frame(drop, beams)
    check_error_rates(peers, 8, OFDM, OFDM_SYMBOLS * SUBCARRIERS)
    ms = median_ms(
        {name: on_two_threads(frame, 16) for name, frame in peers.items()}
        | {
            "element": ours(OFDM, 4, 30),
            "beam": ours(OFDM | BEAM, 4, 80),
        }
    )
    yield from ((f"ms per OFDM frame: {name}", value, "") for name, value in ms.items())

    def ratio(peer: str, engine: str) -> Row:
        fastest = min(value for name, value in ms.items() if name.startswith(peer))
        return f"OFDM: {peer} / {engine}", fastest / ms[engine], ""

    yield ratio("Sionna with antennas", "element")
    yield ratio("Sionna with antennas", "beam")
    yield ratio("Sionna with beams", "beam")
    yield ratio("NumPy with antennas", "element")
    yield ratio("NumPy with antennas", "beam")
    yield ratio("NumPy with beams", "beam")


def targets() -> Iterator[Row]:
    """What a real receiver and echoes add to the `beam` frame, and its lead over NumPy."""
    numpy, plain = "NumPy with beams", OFDM | BEAM
    peer = numpy_frame(first_drop(), beams=True)
    check_error_rates({numpy: peer}, 8, OFDM, OFDM_SYMBOLS * SUBCARRIERS)
    # Sounding frames come once a drop, so they are in both runs of a contender and cancel.
    links = {
        "pilots and mmse": (ours(plain | PILOTS, 2, 40), "<= 4"),
        "ntn-tdl-d": (ours(plain | ECHOES, 2, 60), "<= 2.5"),
        "both, with link adaptation": (ours(plain | PILOTS | ECHOES | ADAPTED, 2, 30), "<= 8"),
    }
    ms = median_ms(
        {numpy: on_two_threads(peer, 64), "plain": ours(plain, 2, 160)}
        | {name: contender for name, (contender, _) in links.items()}
    )
    yield from ((f"ms per OFDM frame: {name}", value, "") for name, value in ms.items())
    for name, (_, target) in links.items():
        yield f"OFDM: {name} / plain", ms[name] / ms["plain"], target
    yield f"OFDM: {numpy} / plain", ms[numpy] / ms["plain"], ">= 2"
