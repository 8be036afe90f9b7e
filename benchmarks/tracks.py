"""The time and memory that it takes to plan a pass from a day of AIS reports, 1 GB of CSV."""

import multiprocessing
import re
import tempfile
import time
import warnings
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

HEADER = (
    "MMSI,BaseDateTime,LAT,LON,SOG,COG,Heading,VesselName,IMO,CallSign,VesselType,Status,Length,"
    "Width,Draft,Cargo,TransceiverClass\n"
)


def write_day(file: Path, ships: int) -> None:
    """NOAA's layout. Each ship reports once a minute, and sails a circle every half hour."""
    rng = np.random.default_rng(0)
    centres = rng.uniform(26, 46, ships) + 1j * rng.uniform(117, 137, ships)
    phases = rng.random(ships)
    minutes = []
    for minute in range(30):
        turns = (phases + minute / 30) % 1
        places = centres - 0.015j * np.exp(2j * np.pi * turns)
        minutes.append(
            "".join(
                f"{440_000_000 + n},2026-03-29T@:{n % 60:02},{place.real:.5f},{place.imag:.5f},"
                f"11.3,{359.9 * turn:.1f},511.0,VESSEL NO {n},IMO{9_000_000 + n},DS{n:04},"
                "70,0,189,32,11.5,70,A\n"
                for n, (place, turn) in enumerate(zip(places, turns, strict=True))
            )
        )
    with file.open("w") as out:
        out.write(HEADER)
        for minute in range(1440):
            out.write(minutes[minute % 30].replace("@", f"{minute // 60:02}:{minute % 60:02}"))


def _plan(file: Path) -> tuple[float, float, float, float]:
    import linksim
    from linksim.plan import make_plan

    warnings.simplefilter("ignore", linksim.InputWarning)
    keys = {"users.file": file, "users.within_cell": True, "users.move": True}
    start_s = time.perf_counter()
    (excerpt,) = make_plan(linksim.load_scenario("whole-pass").replace(keys)).excerpts.values()
    peak_kib = int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])
    return time.process_time(), time.perf_counter() - start_s, peak_kib * 1024, len(excerpt.stored)


def day_of_reports(ships: int = 6000) -> Iterator[tuple[str, float, str]]:
    with tempfile.TemporaryDirectory() as folder:
        write_day(file := Path(folder, "day.csv"), ships)
        yield "A day of AIS reports, GB", file.stat().st_size / 1e9, ">= 1"
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            cpu_s, wall_s, peak, kept = fresh.submit(_plan, file).result()
    yield "  reading it and planning a pass, s of CPU", cpu_s, "<= 120"
    yield "  the same, s on the clock", wall_s, ""
    yield "  peak memory, MB", peak / 1e6, "<= 500"
    yield "  rows that the study keeps, MB", kept / 1e6, ""
