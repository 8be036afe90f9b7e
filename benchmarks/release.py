"""This tree against the last release, taken from git. Each runs in a process of its own."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from benchmarks.timing import Contender, Row, median_ms

RELEASE = "c52da1f"
ROOT = Path(__file__).parents[1]
LINKS = {
    "element": ({"run.engine": "element"}, 4, 150),
    "element, a drop for each frame": ({"run.engine": "element"}, 512, 1),
    "beam": ({"run.engine": "beam"}, 4, 600),
    "beam, a drop for each frame": ({"run.engine": "beam"}, 1024, 1),
    "element, OFDM": ({"run.engine": "element", "waveform.type": "cp-ofdm"}, 4, 100),
    "beam, OFDM": ({"run.engine": "beam", "waveform.type": "cp-ofdm"}, 4, 300),
}
_SERVER = """
import json, sys, tempfile, linksim
for line in sys.stdin:
    with tempfile.TemporaryDirectory() as folder:
        linksim.run(linksim.Scenario().replace(json.loads(line)), folder, plots=False, threads=2)
    print(flush=True)
"""


def against_release() -> Iterator[Row]:
    with ExitStack() as stack:
        old = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True)
        if archive.returncode:
            print(f"Skipped: this copy's git history does not hold {RELEASE}.")
            return
        subprocess.run(["tar", "-x"], cwd=old, input=archive.stdout, check=True)
        servers = {
            "now": stack.enter_context(_serve(ROOT)),
            "then": stack.enter_context(_serve(old)),
        }
        runs = {
            f"{name}, {when}{part}": Contender(partial(_run, server, keys, *size), 1)
            for name, (keys, *whole) in LINKS.items()
            for part, size in (("", whole), (", two frames", (2, 1)))
            for when, server in servers.items()
        }
        for name, run in runs.items():
            if name.endswith("two frames"):
                run.call()  # compiles the kernels
        ms = median_ms(runs, rounds=3)
    for name in LINKS:
        now, then = ms[f"{name}, now"], ms[f"{name}, then"]
        yield f"time / {RELEASE}'s: {name}", now / then, "<= 1"
        # In a long run, one thread's fixed work overlaps the other's frames. So this takes too
        # much off the tree that has more of it.
        now, then = now - ms[f"{name}, now, two frames"], then - ms[f"{name}, then, two frames"]
        yield "  the same, less a run of two frames", now / then, ""


def _serve(tree: Path) -> subprocess.Popen:
    return subprocess.Popen(
        [sys.executable, "-c", _SERVER],
        cwd=tree,
        env=os.environ | {"PYTHONPATH": str(tree)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def _run(server: subprocess.Popen, keys: dict, drops: int, frames: int) -> None:
    settings = keys | {"run.drops": drops, "run.frames_per_drop": frames}
    print(json.dumps(settings), file=server.stdin, flush=True)
    if not server.stdout.readline():
        raise SystemExit("A tree failed to run.")
