"""The cores and memory that this process may use: in a container or batch job, not the host's."""

import math
import os
from collections.abc import Iterator
from pathlib import Path

import psutil

_MEMBERSHIP = Path("/proc/self/cgroup")
_GROUPS = Path("/sys/fs/cgroup")


def cores() -> int:
    """The least of the affinity mask, each control group's CPU quota and SLURM's allocation."""
    counts: list[float | None] = [
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1,
        _slurm("CPUS_PER_TASK") or _slurm("CPUS_ON_NODE"),
    ]
    for group in _groups("cpu"):
        words = _words(group / "cpu.max", group / "cpu.cfs_quota_us", group / "cpu.cfs_period_us")
        if len(words) == 2 and (quota := _positive(words[0])) and (period := _positive(words[1])):
            counts.append(quota / period)
    return math.ceil(min(filter(None, counts)))


def free_memory_gb() -> float:
    """What this process and its children can still take, on the host and under every limit."""
    free = [psutil.virtual_memory().available]
    for group in _groups("memory"):
        if limit := _number(group / "memory.max", group / "memory.limit_in_bytes"):
            used = _number(group / "memory.current", group / "memory.usage_in_bytes")
            words = _words(group / "memory.stat")
            stat = dict(zip(words[::2], words[1::2], strict=False))
            # Cached files count as used, but the kernel gives them up on demand.
            for name in ("active_file", "inactive_file"):
                used -= _positive(stat.get(f"total_{name}", stat.get(name, "")))
            free.append(limit - max(used, 0))
    cpus = _slurm("CPUS_ON_NODE") or _slurm("CPUS_PER_TASK") or 1
    if mebibytes := _slurm("MEM_PER_NODE") or _slurm("MEM_PER_CPU") * cpus:
        free.append(mebibytes * 2**20 - psutil.Process().memory_info().rss)
    return max(min(free), 0) / 1e9


def _groups(controller: str) -> Iterator[Path]:
    """The folders of this process's control group and its parents, in cgroup v1 or v2.

    A container may show its own group as the root, so some of them may not exist.
    """
    yield from (_GROUPS, _GROUPS / controller)
    for line in _text(_MEMBERSHIP).splitlines():
        controllers, _, name = line.partition(":")[2].partition(":")
        if not controllers or controller in controllers.split(","):
            root, own = _GROUPS / controllers, Path(name.lstrip("/"))
            yield from (root / group for group in (own, *own.parents))


def _text(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8", errors="replace")
    except OSError:
        return ""


def _words(*paths: Path) -> list[str]:
    return [word for path in paths for word in _text(path).split()]


def _number(*paths: Path) -> int:
    return _positive(next(iter(_words(*paths)), ""))


def _slurm(name: str) -> int:
    return _positive(os.environ.get(f"SLURM_{name}", ""))


def _positive(word: str) -> int:
    """0 for each way to write that there is no limit: "max", −1, 0 or nothing."""
    return int(word) if word.isdecimal() else 0
