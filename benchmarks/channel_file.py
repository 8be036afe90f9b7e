"""Peak memory against the size of a channel file: `python -m benchmarks.channel_file`.

A sweep of eight jobs runs into a folder, on a small and on a large file. The extra memory is given
over the extra size of the file, so 1 means that a process holds the file once. Linux only.
"""

import multiprocessing
import re
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import linksim

USERS, ELEMENTS, DROPS = 16, 64, (100, 25_000)


def peaks_mb(file: Path, workers: int) -> tuple[float, float]:
    """Of this process, and of its largest worker."""
    seen = [0.0]

    def watch(done: int, total: int) -> None:
        seen.extend(_peak_mb(child.pid) for child in multiprocessing.active_children())

    scenario = linksim.Scenario(
        schemes=["zf"], channel={"file": file}, run={"drops": 8}, sweep={"seed": range(8)}
    )
    out = file.with_name(f"{file.stem}-{workers}")
    linksim.run(scenario, out, workers=workers, plots=False, progress=watch)
    return _peak_mb("self"), max(seen)


def _peak_mb(process: object) -> float:
    status = Path(f"/proc/{process}/status").read_text()
    return int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) * 1024 / 1e6


def _in_a_new_process(file: Path, workers: int) -> np.ndarray:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        return np.array(fresh.submit(peaks_mb, file, workers).result())


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, f"{drops}.npy") for drops in DROPS]
        for file, drops in zip(files, DROPS, strict=True):
            parts = np.random.default_rng(0).standard_normal((drops, USERS, 2 * ELEMENTS), "f")
            np.save(file, 1e-6 * parts.view(np.complex64))
        extra_mb = (files[1].stat().st_size - files[0].stat().st_size) / 1e6
        print(f"Extra peak memory over {extra_mb:.0f} MB of extra file")
        for workers in (1, 2):
            small, large = (_in_a_new_process(file, workers) for file in files)
            parent, worker = (large - small) / extra_mb
            print(
                f"workers={workers}: parent {parent:.2f}" + f", worker {worker:.2f}" * (workers > 1)
            )


if __name__ == "__main__":
    main()
