"""What each shortcut gains: a frame's time without it, over its time with it, on one core."""

from collections.abc import Iterator
from functools import partial
from unittest.mock import patch

from threadpoolctl import threadpool_limits

from benchmarks.timing import Row, median_ms, on_cores, repeated
from linksim import Scenario
from linksim.link.fast import selection
from linksim.link.simulate import simulate
from linksim.plan import make_plan

_FRAMES = 32
_OFDM = {"waveform.type": "cp-ofdm", "ofdm.resource_blocks": 32, "stab.snapshot_us": 62.5}
_SWEEP = {"sweep.link.tx_power_dbm": [30, 35, 40, 45], "fading.model": "jakes"}
CASES = [
    ("FusedSingleCarrier", "beam", {}),
    ("FusedOfdm", "beam", _OFDM),
    ("FusedOfdm", "element", _OFDM),
    ("BlockwiseSingleCarrier", "element", {}),
    ("BlockwiseOfdm", "element", _OFDM | {"fading.model": "jakes"}),
    ("SeparateNoise", "beam", _SWEEP),
]


def gains() -> Iterator[Row]:
    for name, engine, keys in CASES:
        scenario = Scenario().replace(keys | {"run.engine": engine, "run.frames_per_drop": _FRAMES})
        (job,) = make_plan(scenario).jobs()
        others = [kind for kind in selection.SHORTCUTS if kind.__name__ != name]
        calls = {"with": selection.SHORTCUTS, "without": others}
        with on_cores(1), threadpool_limits(1):
            ms = median_ms({k: repeated(partial(_run, job, v), 1) for k, v in calls.items()})
        yield f"without / with {name}: {engine}", ms["without"] / ms["with"], ""


def _run(job, shortcuts: list) -> None:
    with patch.object(selection, "SHORTCUTS", shortcuts):
        simulate(job.link, list(job.snrs), [0])
