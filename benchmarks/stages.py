"""Where the time of one frame goes, on one core."""

from collections.abc import Iterator

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.reference_frame import SCENARIO
from benchmarks.timing import Row, median_ms, on_cores, repeated
from linksim.link import fused
from linksim.link.drop import draw_groups
from linksim.link.simulate import simulate
from linksim.plan import make_plan
from linksim.probe import probe
from linksim.transmitter import precode_padded
from linksim.waveform.polyphase import BLOCK_SYMBOLS, interpolate_block


def profile() -> Iterator[Row]:
    found, frames = probe(SCENARIO), 104
    frame, pulse, data = found.frame, found.frame.link.pulse, found.data
    beam = probe(SCENARIO.replace({"run.engine": "beam"})).frame
    precoded = precode_padded(data, frame.payload.weights, pulse).view(np.float32)
    block = np.empty((len(precoded), 4, 2 * BLOCK_SYMBOLS), np.float32)
    samples, detector = frame.payload.radiate(data), frame.link.modulation.hard_detector
    batch, key = np.resize(data, detector.shape), frame.group.streams.key("noise")
    (job,) = make_plan(
        SCENARIO.replace({"run.engine": "beam", "run.frames_per_drop": frames})
    ).jobs()

    def shape() -> None:
        for first in range(0, found.clock.samples // 4, BLOCK_SYMBOLS):
            interpolate_block(precoded, first, pulse.phases, block)

    stages = {
        "element: precoding": lambda: precode_padded(data, frame.payload.weights, pulse),
        "element: pulses on 256 antennas": shape,
        "element: both, and the sum over the array": lambda: frame.payload.radiate(data),
        "element: Doppler and matched filter": lambda: frame.receive(
            frame.propagate(samples.copy())
        ),
        "beam: from symbols to the matched filter": lambda: beam._fused_signal(data),
        "both: noise, and its matched filter": lambda: fused.received_noise(
            key, pulse, found.clock, frame.group.users.ephemeris
        ),
        "both: a drop's users, schedule, precoder": lambda: draw_groups(job.link, [*job.levels], 0),
    }
    contenders = {name: repeated(call, 50) for name, call in stages.items()} | {
        "both: Sionna's detector": repeated(lambda: detector(batch), 10, batch.size / data.size),
        "beam: the whole frame": repeated(
            lambda: simulate(job.link, [*job.levels], [0]), 1, frames
        ),
    }
    with on_cores(1), threadpool_limits(1):
        yield from ((f"ms, {name}", ms, "") for name, ms in median_ms(contenders).items())
