"""Frames per second: linksim against its peers, and against itself."""

import tempfile
from collections.abc import Callable, Iterator

import numpy as np

import linksim
from benchmarks.peer_numpy import numpy_frame
from benchmarks.peer_sionna import sionna_decoder, sionna_frame
from benchmarks.reference_frame import SCENARIO, SYMBOLS, first_drop
from benchmarks.timing import median_ms, on_cores, repeated
from linksim.plan import make_plan

Row = tuple[str, float, str]
"""What was measured, its value, and its target ("" for none)."""
BEAM = {"run.engine": "beam"}
SWEEP = {"sweep.link.tx_power_dbm": list(range(24, 46, 2))}


def ours(changes: dict, drops: int, frames: int, cores: int = 2) -> tuple[Callable, int]:
    """A whole `linksim.run` into a results folder, counted in frames."""
    scenario = SCENARIO.replace(changes | {"run.drops": drops, "run.frames_per_drop": frames})

    def run() -> None:
        with on_cores(cores), tempfile.TemporaryDirectory() as folder:
            linksim.run(scenario, folder, threads=cores, plots=False)

    return run, drops * frames


def check_error_rates(peers: dict[str, Callable[[], int]], frames: int = 12) -> None:
    """A peer that does not give our BER on the same drop is not doing our work."""
    bits = frames * 32 * 2 * SYMBOLS
    ber = {name: sum(frame() for _ in range(frames)) / bits for name, frame in peers.items()}
    for engine in ("element", "beam"):
        one_drop = {"run.drops": 1, "run.frames_per_drop": frames, "run.engine": engine}
        ber[engine] = linksim.run(SCENARIO.replace(one_drop))["ber"].item()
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
        "NumPy, oaconvolve": numpy_frame(drop, polyphase=False),
        "NumPy, upfirdn": numpy_frame(drop, polyphase=True),
    }
    check_error_rates(peers)
    matrix = np.ones((1536, 1536), np.complex64)
    frame_gflop = make_plan(SCENARIO).drafts[0].cells[0].facts["frame_gflop"]
    limit, products = repeated(lambda: matrix @ matrix, 3)
    ms = median_ms(
        {name: repeated(frame, 4) for name, frame in peers.items()}
        | {
            "arithmetic limit": (limit, products * 8 * 1536**3 / 1e9 / frame_gflop),
            "element": ours({}, 8, 100),
            "beam": ours(BEAM, 8, 400),
            "element, a drop for each frame": ours({}, 800, 1),
            "element, one core": ours({}, 8, 100, cores=1),
            "beam, one core": ours(BEAM, 8, 400, cores=1),
            "element, 11 powers": ours(SWEEP, 400, 1),
            "beam, a drop for each frame": ours(BEAM, 800, 1),
            "beam, 11 powers": ours(BEAM | SWEEP, 400, 1),
            "element, Saleh amplifiers": ours({"hardware.amplifier": "saleh"}, 8, 50),
        }
    )
    yield from ((f"ms per frame: {name}", value, "") for name, value in ms.items())
    sionna, product, numpy = (
        min(value for name, value in ms.items() if name.startswith(start))
        for start in ("Sionna,", "Sionna with", "NumPy")
    )
    element, beam = ms["element"], ms["beam"]
    yield "Sionna / element", sionna / element, ">= 25"
    yield "NumPy / element", numpy / element, ">= 7"
    yield "Sionna with a matrix product / element", product / element, ""
    yield "element / arithmetic limit", element / ms["arithmetic limit"], ""
    yield "Sionna / beam", sionna / beam, ">= 120"
    drop_ms = ms["element, a drop for each frame"] - element
    yield "a drop's own cost, % of a Sionna frame", 100 * drop_ms / sionna, "<= 1.1"
    for engine in ("element", "beam"):
        sweep = ms[f"{engine}, 11 powers"] / ms[f"{engine}, a drop for each frame"]
        yield f"11 powers / 1 power, {engine}", sweep, "<= 4"
        yield f"one core / two cores, {engine}", ms[f"{engine}, one core"] / ms[engine], ">= 1.7"
    yield "amplifiers on / off", ms["element, Saleh amplifiers"] / element, "<= 2"


def coded() -> Iterator[Row]:
    """Two frames of the reference link carry one codeword for each of its 32 users."""
    ldpc = BEAM | {"coding.code": "ldpc"}
    ms = median_ms(
        {
            "Sionna's decoder alone, batches of 32": (repeated(sionna_decoder(32), 16)[0], 512),
            "Sionna's decoder alone, batches of 512": (sionna_decoder(512), 512),
            "whole link, sum-product": (ours(ldpc, 48, 2)[0], 48 * 32),
            "whole link, min-sum": (ours(ldpc | {"coding.decoder": "min-sum"}, 48, 2)[0], 48 * 32),
        }
    )
    yield from ((f"coded Mbit/s: {name}", 512 / value / 1e3, "") for name, value in ms.items())
