"""What storing and summarising cost, with a stand-in for the link that costs next to nothing.

    python benchmarks/million_drops.py DROPS FOLDER

Each drop has 32 users with random records. A million need about 5 GB of disk while they run.
"""

import resource
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import numpy as np

from linksim.records import Example, blank_records
from linksim.scenario import Scenario
from linksim.study.runner import Study

USERS = 32
RANDOM_FIELDS = [
    *("sinr", "sinr_analytic", "sinr_ideal", "rate", "rate_analytic", "rate_ideal"),
    *("evm", "ber_analytic"),
]


def simulate(drops: range, active: list[int]) -> np.ndarray:
    rng = np.random.default_rng(drops.start)
    records = blank_records(1, len(drops), USERS)
    records["candidate"] = rng.integers(256, size=records.shape)
    records["symbols"], records["bits"] = 312, 624
    records["bit_errors"] = records["symbol_errors"] = rng.integers(8, size=records.shape)
    for field in RANDOM_FIELDS:
        records[field] = rng.random(records.shape)
    return records


def main(drops: int, folder: Path) -> None:
    scenario = Scenario(run={"drops": drops, "min_errors": 10**15})
    facts = {"sinr_floor": 1 / 312, "frames_per_drop": 1, "drop_memory_gb": 0.01}
    job = SimpleNamespace(
        cells=[SimpleNamespace(index=(0,), point=scenario, facts=facts)],
        users=USERS,
        simulate=simulate,
        example=lambda _: Example(np.zeros(1), np.zeros(1), np.zeros(1), np.zeros((1, 1)), 52.0),
    )
    plan = SimpleNamespace(scenario=scenario, users=USERS, jobs=lambda: [job])
    most_files = most_bytes = 0

    def watch(done: int, total: int) -> None:
        nonlocal most_files, most_bytes
        sizes = [path.stat().st_size for path in folder.iterdir()]
        most_files, most_bytes = max(most_files, len(sizes)), max(most_bytes, sum(sizes))

    started = time.process_time()
    results = Study(plan, {}, watch, threads=1).in_folder(folder, overwrite=False)
    seconds = time.process_time() - started
    print(f"{results['drops'].item()} drops, {1e3 * seconds / drops:.3f} ms of CPU each")
    print(f"peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3:.0f} MB")
    print(f"while running: {most_files} files, {most_bytes / 1e6:.0f} MB")
    print(f"results.nc: {(folder / 'results.nc').stat().st_size / 1e6:.0f} MB")


if __name__ == "__main__":
    main(int(sys.argv[1]), Path(sys.argv[2]))
