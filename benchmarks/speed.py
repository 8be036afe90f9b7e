"""Frames per second: linksim against its peers, and against itself."""

import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

import linksim
from benchmarks.peer_numpy import numpy_frame
from benchmarks.peer_sionna import sionna_decoder, sionna_frame
from benchmarks.reference_frame import SCENARIO, SYMBOLS, first_drop
from benchmarks.timing import Contender, Row, median_ms, on_cores, repeated
from linksim.plan import make_plan

BEAM = {"run.engine": "beam"}
SWEEP = {"sweep.link.tx_power_dbm": list(range(24, 46, 2))}


def ours(
    changes: dict, drops: int, frames: int, cores: int = 2, workers: bool = False
) -> Contender:
    """A whole `linksim.run` into a results folder, in frames, less the same run of two frames."""
    options = {"workers" if workers else "threads": cores}

    def run(drops: int, frames: int) -> None:
        scenario = SCENARIO.replace(changes | {"run.drops": drops, "run.frames_per_drop": frames})
        with on_cores(cores), tempfile.TemporaryDirectory() as folder:
            linksim.run(scenario, folder, plots=False, **options)

    return Contender(lambda: run(drops, frames), drops * frames - 2, lambda: run(2, 1))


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
        "NumPy, oaconvolve": numpy_frame(drop, "oaconvolve"),
        "NumPy, one FFT": numpy_frame(drop, "one FFT"),
    }
    check_error_rates(peers)
    matrix = np.ones((1536, 1536), np.complex64)
    frame_gflop = make_plan(SCENARIO).drafts[0].cells[0].facts["frame_gflop"]
    ms = median_ms(
        {name: repeated(frame, 6) for name, frame in peers.items()}
        | {
            "arithmetic limit": repeated(
                lambda: matrix @ matrix, 3, 8 * 1536**3 / 1e9 / frame_gflop
            ),
            "element": ours({}, 4, 150),
            "element, one core": ours({}, 2, 150, cores=1),
            "element, two workers": ours({}, 8, 200, workers=True),
            "element, Saleh amplifiers": ours({"hardware.amplifier": "saleh"}, 4, 100),
            "element, a drop for each frame": ours({}, 512, 1),
            "element, 11 powers": ours(SWEEP, 256, 1),
            "beam": ours(BEAM, 4, 400),
            "beam, one core": ours(BEAM, 4, 400, cores=1),
            "beam, two workers": ours(BEAM, 16, 400, workers=True),
            "beam, a drop for each frame": ours(BEAM, 1024, 1),
            "beam, a drop for each frame, two workers": ours(BEAM, 3072, 1, workers=True),
            "beam, 11 powers": ours(BEAM | SWEEP, 256, 1),
        }
    )
    yield from ((f"ms per frame: {name}", value, "") for name, value in ms.items())
    sionna, product, numpy = (
        min(value for name, value in ms.items() if name.startswith(start))
        for start in ("Sionna,", "Sionna with", "NumPy")
    )
    for how, workers in (("threads", ""), ("workers", ", two workers")):
        element, beam = ms[f"element{workers}"], ms[f"beam{workers}"]
        drop_ms = ms[f"beam, a drop for each frame{workers}"] - beam
        yield f"{how}: Sionna / element", sionna / element, ">= 25"
        yield f"{how}: NumPy with oaconvolve / element", ms["NumPy, oaconvolve"] / element, ">= 7"
        yield f"{how}: the faster NumPy / element", numpy / element, ">= 7"
        yield f"{how}: Sionna with a matrix product / element", product / element, ""
        yield f"{how}: element / arithmetic limit", element / ms["arithmetic limit"], ""
        yield f"{how}: Sionna / beam", sionna / beam, ">= 120"
        yield f"{how}: a drop's own cost, % of a Sionna frame", 100 * drop_ms / sionna, "<= 1.1"
        yield f"{how}: one core / two, element", ms["element, one core"] / element, ">= 1.7"
        yield f"{how}: one core / two, beam", ms["beam, one core"] / beam, ">= 1.7"
    for engine in ("element", "beam"):
        sweep = ms[f"{engine}, 11 powers"] / ms[f"{engine}, a drop for each frame"]
        yield f"11 powers / 1 power, {engine}", sweep, "<= 4"
    yield "amplifiers on / off", ms["element, Saleh amplifiers"] / ms["element"], "<= 2"


def options() -> Iterator[Row]:
    """What a more realistic link costs on the `beam` engine."""
    mmse, pilots = {"receiver.combiner": "mmse"}, {"receiver.sync": "pilots"}
    ms = median_ms(
        {
            "plain": ours(BEAM, 4, 400),
            "mmse": ours(BEAM | mmse, 4, 400),
            "pilots": ours(BEAM | pilots, 4, 100),
            "pilots, mmse": ours(BEAM | pilots | mmse, 4, 100),
        }
    )
    yield "mmse / sum", ms["mmse"] / ms["plain"], "<= 1.5"
    yield "mmse / sum, with pilots", ms["pilots, mmse"] / ms["pilots"], "<= 1.5"


def coded() -> Iterator[Row]:
    """Two frames of the reference link carry one codeword for each of its 32 users."""
    ldpc = BEAM | {"coding.code": "ldpc"}
    links = {
        rule: ours(ldpc | {"coding.decoder": rule}, 66, 2) for rule in ("sum-product", "min-sum")
    }
    ms = median_ms(
        {
            f"Sionna's decoder alone, batches of {n}": repeated(sionna_decoder(n), 1024 // n, n)
            for n in (32, 512)
        }
        | {f"whole link, {rule}": replace(link, units=64 * 32) for rule, link in links.items()}
    )
    yield from ((f"coded Mbit/s: {name}", 512 / value / 1e3, "") for name, value in ms.items())
