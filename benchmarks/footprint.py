"""Peak memory, each figure in a process of its own."""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator

from benchmarks.timing import Row

GROWTH = {
    "M = 1024": {"array.nx": 32, "array.ny": 32},
    "M = 2560": {"array.nx": 64, "array.ny": 40},
    "K = 128": {"users.served": 128, "users.candidates": 1024},
    "K = 320": {"users.served": 320, "users.candidates": 2560},
    "L = 12": {"stab.repetitions": 12},
    "L = 30": {"stab.repetitions": 30},
    "4 frames a drop": {"run.frames_per_drop": 4},
    "10 frames a drop": {"run.frames_per_drop": 10},
}
LARGE = {"array.nx": 64, "array.ny": 64, "users.served": 256, "stab.repetitions": 8}


def run_python(*arguments: str, **variables: str) -> tuple[float, str]:
    """Its seconds and its output, with these environment variables added."""
    command, environment = [sys.executable, *arguments], os.environ | variables
    started = time.perf_counter()
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    return time.perf_counter() - started, done.stdout


def measured(changes: dict, preset: str = "paper") -> dict[str, float]:
    return json.loads(run_python("-m", __name__, json.dumps(changes), preset)[1])


def memory() -> Iterator[Row]:
    default, longer = measured({}), measured({"run.drops": 1000})
    yield "Numba compilations at a second start", default["compilations"], "<= 0"
    yield "MB above the imports: default", default["mb"], "<= 300"
    yield "MB above the imports: ten times the drops", longer["mb"], "<= 300"
    large = measured(LARGE | {"run.drops": 2})
    yield "MB in all: 64 x 64, K = 256, L = 8", large["total_mb"], "<= 4000"
    for name, changes in GROWTH.items():
        grown = measured(changes)
        yield f"{name}: time / default", grown["ms_per_drop"] / default["ms_per_drop"], ""
        yield f"{name}: MB above the imports", grown["mb"], ""


def coded_memory() -> Iterator[Row]:
    coded = {"coding.code": "ldpc", "run.engine": "beam", "run.drops": 20}
    for frames in (10, 100):
        found = measured(coded | {"run.frames_per_drop": frames})
        yield f"MB above the imports: coded, {frames} frames a drop", found["mb"], "<= 300"


def ofdm_memory() -> Iterator[Row]:
    wide = {"waveform.type": "cp-ofdm", "ofdm.resource_blocks": 264, "stab.snapshot_us": 62.4}
    found = measured(wide | {"link.tx_power_dbm": 62, "run.drops": 4})
    yield "MB in all: OFDM over 400 MHz", found["total_mb"], "<= 2000"


def neighbours_memory() -> Iterator[Row]:
    for scheme in ("stab+sds", "stab-slnr+sds", "stab-slnr+joint"):
        found = measured({"schemes": [scheme], "neighbours.rings": 2, "run.drops": 6})
        yield f"MB above the imports: 24 neighbours, {scheme}", found["mb"], "<= 1000"
        yield f"MB in all: 24 neighbours, {scheme}", found["total_mb"], ""


def _measure_here(changes: dict, preset: str) -> dict[str, float]:
    import h5netcdf  # noqa: F401
    import xarray  # noqa: F401
    from numba.core import event

    import linksim
    from channels.sionna_adapter import load_sionna

    def peak_mb() -> float:
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024

    load_sionna()
    imports_mb, scenario = peak_mb(), linksim.load_scenario(preset).replace(changes)
    with tempfile.TemporaryDirectory() as folder, event.install_recorder("numba:compile") as log:
        linksim.run(scenario, folder)
        started = time.perf_counter()
        linksim.run(scenario, folder, overwrite=True, plots=False)
        seconds = time.perf_counter() - started
    return {
        "mb": peak_mb() - imports_mb,
        "total_mb": peak_mb(),
        "ms_per_drop": 1e3 * seconds / scenario.run.drops,
        "compilations": len(log.buffer) // 2,
    }


if __name__ == "__main__":
    print(json.dumps(_measure_here(json.loads(sys.argv[1]), sys.argv[2])))
