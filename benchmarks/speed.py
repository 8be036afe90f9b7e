"""Frames per second: linksim against its peers, and against itself."""

import tempfile
from collections.abc import Callable, Iterator

import numpy as np

import linksim
from benchmarks.peer_numpy import numpy_frame
from benchmarks.peer_sionna import sionna_frame
from benchmarks.reference_frame import SCENARIO, SYMBOLS, first_drop
from benchmarks.timing import Contender, Row, median_ms, on_cores, repeated
from linksim.plan import make_plan

BEAM = {"run.engine": "beam"}
SWEEP = {"sweep.link.tx_power_dbm": list(range(24, 46, 2))}


def ours(changes: dict, drops: int, frames: int, cores: int = 2) -> Contender:
    """A whole `linksim.run` into a results folder, in frames, less the same run of two frames."""

    def run(drops: int, frames: int) -> None:
        scenario = SCENARIO.replace(changes | {"run.drops": drops, "run.frames_per_drop": frames})
        with on_cores(cores), tempfile.TemporaryDirectory() as folder:
            linksim.run(scenario, folder, plots=False)

    return Contender(lambda: run(drops, frames), drops * frames - 2, lambda: run(2, 1))


def arithmetic_limit(changes: dict) -> Contender:
    """The `element` engine's arithmetic, in frames, as one large complex64 matrix product."""
    matrix = np.ones((1536, 1536), np.complex64)
    gflop = make_plan(SCENARIO.replace(changes)).drafts[0].configurations[0].facts["frame_gflop"]
    return repeated(lambda: matrix @ matrix, 3, 8 * len(matrix) ** 3 / 1e9 / gflop)


def check_error_rates(
    peers: dict[str, Callable[[], int]],
    frames: int = 12,
    changes: dict | None = None,
    symbols: int = SYMBOLS,
) -> None:
    """A peer that does not give our BER on the same drop is not doing our work."""
    bits = frames * 32 * 2 * symbols
    ber = {name: sum(frame() for _ in range(frames)) / bits for name, frame in peers.items()}
    for engine in ("element", "beam"):
        one_drop = {"run.drops": 1, "run.frames_per_drop": frames, "run.engine": engine}
        ber[engine] = linksim.run(SCENARIO.replace((changes or {}) | one_drop))["ber"].item()
    print("BER of the first drop:", ", ".join(f"{name} {value:.4f}" for name, value in ber.items()))
    tolerance = 4 * np.sqrt(2 * ber["element"] / bits)
    if any(abs(value - ber["element"]) > tolerance for value in ber.values()):
        raise SystemExit(f"These differ by more than {tolerance:.4f}.")


def against_peers() -> Iterator[Row]:
    drop = first_drop()
    peers = {
        "Sionna, graph": sionna_frame(drop, xla=False),
        "Sionna, XLA": sionna_frame(drop, xla=True),
        "Sionna with a matrix product, graph": sionna_frame(drop, False, dense_channel=False),
        "Sionna with a matrix product, XLA": sionna_frame(drop, True, dense_channel=False),
        "NumPy, oaconvolve": numpy_frame(drop, "oaconvolve"),
        "NumPy, one FFT": numpy_frame(drop, "one FFT"),
    }
    check_error_rates(peers)
    ms = median_ms(
        {name: repeated(frame, 6) for name, frame in peers.items()}
        | {
            "element": ours({}, 4, 150),
            "element, one core": ours({}, 2, 150, cores=1),
            "element, Saleh amplifiers": ours({"hardware.amplifier": "saleh"}, 4, 100),
            "element, a drop for each frame": ours({}, 512, 1),
            "element, 11 powers": ours(SWEEP, 256, 1),
            "beam": ours(BEAM, 4, 400),
            "beam, a drop for each frame": ours(BEAM, 1024, 1),
            "beam, 11 powers": ours(BEAM | SWEEP, 256, 1),
        }
    )
    yield from ((f"ms per frame: {name}", value, "") for name, value in ms.items())
    for engine in ("element", "beam"):
        yield f"the fastest peer / {engine}", min(ms[name] for name in peers) / ms[engine], ""
        sionna = min(ms[name] for name in peers if name.startswith("Sionna"))
        yield f"the fastest Sionna pipeline / {engine}", sionna / ms[engine], ""
        sweep = ms[f"{engine}, 11 powers"] / ms[f"{engine}, a drop for each frame"]
        yield f"11 powers / 1 power, {engine}", sweep, "<= 4"
    yield "one core / two, element", ms["element, one core"] / ms["element"], ">= 1.7"
    yield "amplifiers on / off", ms["element, Saleh amplifiers"] / ms["element"], "<= 2"


def options() -> Iterator[Row]:
    """What other receivers and codes cost on the `beam` engine."""
    mmse, pilots = {"receiver.combiner": "mmse"}, {"receiver.sync": "pilots"}
    ms = median_ms(
        {
            "plain": ours(BEAM, 4, 400),
            "mmse": ours(BEAM | mmse, 4, 400),
            "pilots": ours(BEAM | pilots, 4, 200),
            "pilots, mmse": ours(BEAM | pilots | mmse, 4, 200),
            "adaptation": ours(BEAM | {"coding.mcs": "auto", "link.tx_power_dbm": 44}, 16, 10),
        }
    )
    yield "mmse / sum", ms["mmse"] / ms["plain"], "<= 1.5"
    yield "mmse / sum, with pilots", ms["pilots, mmse"] / ms["pilots"], "<= 1.5"
    yield "link adaptation at 44 dBm / plain", ms["adaptation"] / ms["plain"], ""
