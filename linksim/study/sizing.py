"""How many threads and processes fit in the cores and memory that are really there."""

import sys
import warnings
from collections.abc import Sequence

from channels import machine
from channels.errors import InputWarning
from linksim.study.worker_processes import PROCESS_GB


def default_counts(sizes_gb: Sequence[tuple[float, float]]) -> tuple[int, int]:
    """Threads, and processes for a long run, given each point's memory limit and drop size."""
    free_gb = _free_gb()
    sizes_gb = [(min(limit, free_gb), drop) for limit, drop in sizes_gb]
    threads = int(max(1, min(machine.cores(), *(limit / drop for limit, drop in sizes_gb))))
    room = min(limit - threads * drop for limit, drop in sizes_gb) // PROCESS_GB
    return threads, int(max(min(threads - 1, room), 0))


def warn_unless_fitting(name: str, count: int, drop_gb: float) -> None:
    """Warn if `count` "workers" or "threads" do not fit in this machine."""
    each_gb, free_gb = drop_gb + PROCESS_GB * (name == "workers"), _free_gb()
    cores = machine.cores()
    if count * each_gb > free_gb:
        fitting = min(int(free_gb / each_gb), cores)
        fix = f"Use {name} = {fitting}" if fitting else "Use a smaller scenario"
        problem = (
            f"needs about {count * each_gb:.1f} GB, but only {free_gb:.1f} GB is free here, so "
            f"the run may be killed. {fix}, or ask for more memory."
        )
    elif name == "workers" and count > 2 * cores:  # a few too many do little harm
        problem = f"is more than the cores allowed here, so it gains nothing. Use {name} = {cores}."
    else:
        return
    warnings.warn(f"{name} = {count} {problem}", InputWarning, stacklevel=2)


def _free_gb() -> float:
    """Less what this process will take for TensorFlow, if it has yet to load it."""
    return max(machine.free_memory_gb() - PROCESS_GB * ("tensorflow" not in sys.modules), 0)
