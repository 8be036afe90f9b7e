"""The cost of scheduling over time: an interval's time, and memory against the duration."""

from collections.abc import Iterator
from functools import partial

from threadpoolctl import threadpool_limits

from benchmarks.allocations import peak_bytes
from benchmarks.timing import Row, median_ms, on_cores, repeated
from linksim import Scenario
from linksim.plan import make_plan
from linksim.plan.jobs import Job

_FRAMES = 256
_CODED = {"coding.mcs": "auto", "coding.outer_loop": True, "fading.model": "ntn-tdl-d"}


def _job(scheme: str, frames: int = _FRAMES, keys: dict | None = None) -> Job:
    keys = {"schemes": [scheme], "run.frames_per_drop": frames, "run.engine": "beam"} | (keys or {})
    return make_plan(Scenario().replace(keys)).jobs()[0]


def intervals() -> Iterator[Row]:
    jobs = {name: _job(name) for name in ("stab+sds", "stab+pf")}
    jobs["coded"] = _job("stab+pf", 128, _CODED | {"receiver.sync": "pilots"})
    calls = {
        name: repeated(partial(job.simulate, range(1), [0]), 1, job.link.frames)
        for name, job in jobs.items()
    }
    with on_cores(1), threadpool_limits(1):
        ms = median_ms(calls)
    yield "an interval under +pf / a plain beam frame", ms["stab+pf"] / ms["stab+sds"], "<= 3"
    yield "a frame with pilots, echoes and the outer loop / plain", ms["coded"] / ms["stab+sds"], ""
    short, long = (peak_bytes(_job("stab+pf", frames)) for frames in (_FRAMES, 10 * _FRAMES))
    yield "peak memory at ten times the duration / at one", long / short, "<= 1.1"
