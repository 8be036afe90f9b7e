"""Print every figure of docs/speed.md. Name parts to run only those. Linux only."""

import sys
from pathlib import Path

from threadpoolctl import threadpool_info

from benchmarks import (
    everyday,
    footprint,
    grow,
    intervals,
    limits,
    neighbours,
    ofdm,
    ofdm_link,
    release,
    satellite,
    second_core,
    several_satellites,
    shortcuts,
    speed,
    stages,
    targets,
    tracks,
)
from benchmarks.timing import on_cores

# A child's peak memory starts at its parent's, so memory comes before TensorFlow is loaded here.
PARTS = {
    "memory": footprint.memory,
    "coded-memory": footprint.coded_memory,
    "ofdm-memory": footprint.ofdm_memory,
    "neighbours-memory": footprint.neighbours_memory,
    "satellite-memory": satellite.memory,
    "tracks": tracks.day_of_reports,
    "everyday": everyday.everyday,
    "targets": targets.targets,
    "peers": speed.against_peers,
    "ofdm": ofdm.against_peers,
    "ofdm-link": ofdm_link.against_sionna,
    "limits": limits.limits,
    "neighbours": neighbours.neighbours,
    "intervals": intervals.intervals,
    "satellite": satellite.satellite,
    "several-satellites": several_satellites.several_satellites,
    "second-core": second_core.profile,
    "release": release.against_release,
    "options": speed.options,
    "grow": grow.grow,
    "shortcuts": shortcuts.gains,
    "profile": stages.profile,
    "ofdm-profile": stages.ofdm_profile,
}


def verdict(value: float, target: str) -> str:
    if not target:
        return ""
    sign, limit = target.split()
    met = value >= float(limit) if sign == ">=" else value <= float(limit)
    return f"target {target}: {'met' if met else 'MISSED'}"


def main() -> None:
    if unknown := set(sys.argv[1:]) - set(PARTS):
        raise SystemExit(f"There is no part {min(unknown)}. Choose from: {', '.join(PARTS)}.")
    names = [
        line for line in Path("/proc/cpuinfo").read_text().splitlines() if "model name" in line
    ]
    print(
        f"Two cores of: {names[0].partition(':')[2].strip() if names else 'an unnamed processor'}"
    )
    # OPENBLAS_CORETYPE can hold BLAS to older instructions, which would slow the peers.
    print("BLAS kernels:", *{library.get("architecture", "") for library in threadpool_info()})
    with on_cores(2):
        for part, rows in PARTS.items():
            if part in (sys.argv[1:] or PARTS):
                print()
                for label, value, target in rows():
                    print(f"{label:<56}{value:>9.4g}  {verdict(value, target)}", flush=True)


if __name__ == "__main__":
    main()
