"""The cost of further satellites: time against their number, and memory against their delay."""

from collections.abc import Iterator
from functools import partial

from threadpoolctl import threadpool_limits

from benchmarks.allocations import peak_bytes
from benchmarks.timing import Row, median_ms, on_cores, repeated
from linksim import Scenario
from linksim.plan import make_plan
from linksim.plan.jobs import Job

_FRAMES = 64
_ROUND = {"geometry.model": "spherical", "geometry.elevation_deg": 60, "run.engine": "beam"}
_LINKS = {
    "beam": {},
    "element": {"run.engine": "element"},
    "OFDM": {"waveform.type": "cp-ofdm"},
    "pilots, echoes and a code": {
        "receiver.sync": "pilots",
        "fading.model": "ntn-tdl-d",
        "coding.code": "ldpc",
    },
    "one frame a drop": {"run.frames_per_drop": 1},
}


def _job(count: int, keys: dict) -> Job:
    """The default STAB link of 32 users, from `count` coherent satellites in a ring."""
    ring = {"azimuth_deg": [360 * n / max(count, 4) for n in range(1, count)], "mode": "coherent"}
    common = _ROUND | {"run.frames_per_drop": _FRAMES, "satellites": ring if count > 1 else {}}
    return make_plan(Scenario().replace(common).replace(keys)).jobs()[0]


def _frame_ms(jobs: dict[str, Job]) -> dict[str, float]:
    calls = {
        name: repeated(partial(job.simulate, range(_FRAMES // job.link.frames), [0]), 1, _FRAMES)
        for name, job in jobs.items()
    }
    with on_cores(1), threadpool_limits(1):
        return median_ms(calls)


def several_satellites() -> Iterator[Row]:
    for name, keys in _LINKS.items():
        ms = _frame_ms({"one": _job(1, keys), "two": _job(2, keys)})
        yield f"two satellites / one, {name}", ms["two"] / ms["one"], "<= 5"
    ms = _frame_ms({str(count): _job(count, {}) for count in (1, 2, 4, 8)})
    second = ms["2"] - ms["1"]
    for count in (4, 8):
        each = (ms[str(count)] - ms["1"]) / (count - 1)
        yield f"each further one of {count} / the second satellite", each / second, "<= 1.25"
    # The cell is small, so that only the delay changes, and not how it differs across the cell.
    small = {"geometry.cell_half_width_km": 1, "satellites.azimuth_deg": 0}
    near, far = (peak_bytes(_job(2, small | {"satellites.elevation_deg": e})) for e in (52, 15))
    yield "peak memory at a delay of 3 ms / at 0.2 ms", far / near, "<= 1.05"
    two, one = (peak_bytes(_job(count, {})) for count in (2, 1))
    yield "peak memory of two satellites / of one", two / one, ""
