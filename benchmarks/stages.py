"""Where the time of one frame goes, on one core."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.reference_frame import SCENARIO
from benchmarks.timing import Row, median_ms, on_cores, repeated
from linksim.link import path
from linksim.link.drop import draw_groups
from linksim.link.simulate import simulate
from linksim.plan import make_plan
from linksim.probe import probe
from linksim.waveform.single_carrier.polyphase import BLOCK_SYMBOLS, empty_block, interpolate_block
from linksim.waveform.single_carrier.precode import empty_window, precode_padded


def profile() -> Iterator[Row]:
    element, frames = probe(SCENARIO), 104
    beam = probe(SCENARIO.replace({"run.engine": "beam"}))
    link, data = element.frame.link, element.data
    pulse, weights = link.waveform.pulse, element.precoder.astype(np.complex64, "C")
    precode = partial(precode_padded, data, weights, 2 * pulse.tail_symbols)
    window = empty_window(len(weights[0]), 2 * pulse.tail_symbols)
    window[:] = 1
    block, detector = empty_block(len(window), 4).view(np.float32), link.modulation.hard_detector
    batch = np.resize(data, detector.shape)
    (job,) = make_plan(
        SCENARIO.replace({"run.engine": "beam", "run.frames_per_drop": frames})
    ).jobs()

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
        "beam: the whole frame": repeated(lambda: simulate(job.link, [*job.snrs], [0]), 1, frames),
    }
    with on_cores(1), threadpool_limits(1):
        yield from ((f"ms, {name}", ms, "") for name, ms in median_ms(contenders).items())
