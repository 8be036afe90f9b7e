"""Where the time of one frame goes, on one core."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.ofdm_link import LINK
from benchmarks.reference_frame import OFDM, SCENARIO
from benchmarks.speed import BEAM
from benchmarks.timing import Contender, Row, median_ms, on_cores, repeated
from channels.kernels.noise import white_noise
from linksim.link import path
from linksim.link.drop import draw_groups
from linksim.link.fast import FastPath
from linksim.link.simulate import simulate
from linksim.plan import make_plan
from linksim.probe import probe
from linksim.waveform.single_carrier.polyphase import BLOCK_SYMBOLS, empty_block, interpolate_block
from linksim.waveform.single_carrier.precode import empty_window, precode_padded


def profile() -> Iterator[Row]:
    element = probe(SCENARIO)
    beam = probe(SCENARIO.replace(BEAM))
    link, data = element.frame.link, element.data
    pulse, weights = link.waveform.pulse, element.precoder.astype(np.complex64, "C")
    precode = partial(precode_padded, data, weights, 2 * pulse.tail_symbols)
    window = empty_window(len(weights[0]), 2 * pulse.tail_symbols)
    window[:] = 1
    block, detector = empty_block(len(window), 4).view(np.float32), link.modulation.hard_detector
    batch = np.resize(data, detector.shape)
    (job,) = make_plan(SCENARIO.replace(BEAM)).jobs()

    def shape() -> None:
        for _ in range(0, element.clock.samples // 4, BLOCK_SYMBOLS):
            interpolate_block(window, 0, pulse.phases, block)

    stages = {
        "element: precoding": precode,
        "element: pulses on 256 antennas": shape,
        "element: both, and the sum over the array": partial(
            element.fast.between, path.precode, path.impair, element.frame, data
        ),
        "element: from symbols to symbols": partial(element.fast.send, element.frame),
        "beam: from symbols to symbols": partial(beam.fast.send, beam.frame),
        "both: a drop's users, schedule, precoder": lambda: draw_groups(job.link, [*job.snrs], 0),
    }
    contenders = {name: repeated(call, 50) for name, call in stages.items()} | {
        "both: Sionna's detector": repeated(lambda: detector(batch), 10, batch.size / data.size),
        "beam: the whole frame": _whole_frames(BEAM, 104),
    }
    yield from _on_one_core(contenders)


def ofdm_profile() -> Iterator[Row]:
    """The plain OFDM frame's largest steps, and each stage of the realistic link."""
    yield from _on_one_core(_plain_ofdm_steps() | _link_stages())


def _plain_ofdm_steps() -> dict[str, Contender]:
    frame = probe(SCENARIO.replace(OFDM | BEAM)).frame
    waveform, detector = frame.link.waveform, frame.link.modulation.hard_detector
    bodies, batch = waveform.bodies(frame.data), np.resize(frame.data, detector.shape)
    noise = partial(white_noise, frame.noise_key, (frame.clock.snapshots, *bodies.shape))

    def transforms() -> None:
        """The terminals demodulate signal and noise apart."""
        for _ in range(2):
            waveform.read_bodies(bodies.copy(), 1)
        waveform.bodies(frame.data)

    return {
        "plain: drawing the noise": repeated(noise, 30),
        "plain: the FFTs": repeated(transforms, 30),
        "plain: Sionna's detector": repeated(
            partial(detector, batch), 30, batch.size / frame.data.size
        ),
        "plain: from symbols to symbols": repeated(
            partial(FastPath(frame.payload).send, frame), 30
        ),
        "plain: the whole frame": _whole_frames(OFDM | BEAM, 40),
    }


def _link_stages() -> dict[str, Contender]:
    frame = probe(SCENARIO.replace(LINK)).frame
    contenders, signal = {}, frame.data
    for stage in FastPath(frame.payload).shorten(frame, path.STAGES):
        name = getattr(stage, "__name__", type(stage).__name__)
        # A stage may overwrite its input, so each call gets a copy, whose time is taken off.
        calls = repeated(lambda stage=stage, signal=signal: stage(frame, signal.copy()), 5)
        contenders[f"link: {name}"] = replace(calls, idle=repeated(signal.copy, 5).call)
        signal = stage(frame, signal.copy())
    return contenders | {"link: the whole frame": _whole_frames(LINK, 10)}


def _whole_frames(changes: dict, frames: int) -> Contender:
    (job,) = make_plan(SCENARIO.replace(changes | {"run.frames_per_drop": frames})).jobs()
    return repeated(lambda: simulate(job.link, [*job.snrs], [0]), 1, frames)


def _on_one_core(contenders: dict[str, Contender]) -> Iterator[Row]:
    with on_cores(1), threadpool_limits(1):
        yield from ((f"ms, {name}", ms, "") for name, ms in median_ms(contenders).items())
