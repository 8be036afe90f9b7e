"""A drop of 3GPP's satellite, and a design for a per-antenna limit, in one core's CPU time."""

import statistics
import time
from collections.abc import Callable, Iterator
from functools import partial

from threadpoolctl import threadpool_limits

from benchmarks.footprint import measured
from benchmarks.timing import Row, on_cores
from linksim import Scenario, load_scenario, run
from linksim.link.drop import draw_groups
from linksim.plan import make_plan
from linksim.schemes.precoders.per_antenna import solve_papc

_PRESET, _SLNR = "3gpp-leo600", {"schemes": ["slnr"]}
_DROPS = 20


def memory() -> Iterator[Row]:
    found = measured(_SLNR | {"run.drops": _DROPS}, _PRESET)
    yield "MB in all: slnr, 61 cells, 912 elements", found["total_mb"], "<= 1500"


def satellite() -> Iterator[Row]:
    scenario = load_scenario(_PRESET).replace(_SLNR)
    short, long = (
        partial(run, scenario.replace({"run.drops": drops}), threads=1) for drops in (2, 2 + _DROPS)
    )
    short()
    drop_ms = statistics.median(_cpu_ms(long) - _cpu_ms(short) for _ in range(3)) / _DROPS
    yield "ms a beam drop: slnr, 61 cells, 912 elements", drop_ms, "<= 50"

    limited = Scenario(schemes=["stab-papc+sds"], hardware={"element_limit_db": 0})
    job = make_plan(limited).drafts[0]
    channels = [draw_groups(job.link, job.snrs, drop)[0].cells[0].csi for drop in range(_DROPS)]
    designs = [partial(solve_papc, channel, job.link.element_limit) for channel in channels]
    yield "ms a drop: stab-papc", statistics.mean(map(_cpu_ms, designs)), "<= 50"
    gap = max(design().duality_gap for design in designs)
    yield "stab-papc: largest duality gap, % of the power", 100 * gap, "<= 0.3"


def _cpu_ms(call: Callable[[], object]) -> float:
    with on_cores(1), threadpool_limits(1):
        started = time.process_time()
        call()
        return 1e3 * (time.process_time() - started)
