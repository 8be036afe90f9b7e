"""The speed targets, each a ratio in one run on two cores. This part alone is the short form."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

import linksim
from benchmarks.peer_sionna import sionna_decoder, sionna_frame
from benchmarks.reference_frame import SCENARIO, first_drop
from benchmarks.speed import BEAM, arithmetic_limit, check_error_rates, ours
from benchmarks.timing import Contender, Row, median_ms, repeated
from linksim.modem.coding import Code

WATERFALL = {"coding.code": "ldpc", "link.tx_power_dbm": 31.2}
EBN0_DB = 1.8
ROUNDS = 3


def decoders() -> Iterator[Row]:
    """All meet the same LLRs. Sionna's is timed in several ways, and the fastest counts."""
    rng, variance = np.random.default_rng(0), 10 ** (-EBN0_DB / 10)
    sent = rng.integers(0, 2, (8192, 512), np.uint8)
    heard = 2.0 * Code().encode(sent, 1) - 1 + rng.normal(0, variance**0.5, (len(sent), 1024))
    llrs = (2 * heard / variance).astype(np.float32)
    theirs = sionna_decoder(xla=True)
    contenders = {
        f"Sionna, batches of {size} on {threads} threads": _decoding(
            theirs, llrs[:512], size, threads
        )
        for size, threads in ((32, 2), (256, 1), (256, 2))
    }
    for name in ("sum-product", "layered"):
        decoder = Code(decoder_name=name).decoder(1)
        print(f"BLER of {name}: {np.mean((decoder(llrs) != sent).any(axis=1)):.4f}")
        contenders[name] = _decoding(decoder.function, llrs, decoder.shape[0], 2, passes=8)
    ms = median_ms(contenders, ROUNDS)
    yield from ((f"Mbit/s: {name}", 512 / value / 1e3, "") for name, value in ms.items())
    sionna = min(value for name, value in ms.items() if name.startswith("Sionna"))
    yield "decoder: Sionna / sum-product", sionna / ms["sum-product"], ">= 40"
    yield "decoder: Sionna / layered", sionna / ms["layered"], ">= 100"


def _decoding(
    decode: Callable, llrs: np.ndarray, size: int, threads: int, passes: int = 1
) -> Contender:
    """`passes` over the LLRs make a fast decoder's turn long enough to time."""

    def call() -> None:
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(decode, np.split(llrs, len(llrs) // size) * passes))

    return repeated(call, 1, passes * len(llrs))


def frames() -> Iterator[Row]:
    """NumPy is left to the `peers` part, where it runs faster than among these contenders."""
    sionna = "Sionna with a matrix product"
    peers = {sionna: sionna_frame(first_drop(), xla=False, dense_channel=False)}
    check_error_rates(peers)
    bler = linksim.run(
        SCENARIO.replace(BEAM | WATERFALL | {"run.drops": 4, "run.frames_per_drop": 20})
    )["bler"].item()
    print(f"BLER of the coded link: {bler:.3f}")
    ms = median_ms(
        {name: repeated(frame, 6) for name, frame in peers.items()}
        | {
            "arithmetic limit": arithmetic_limit({}),
            "element": ours({}, 4, 150),
            "beam": ours(BEAM, 4, 500),
            "LDPC": ours(BEAM | WATERFALL, 4, 200),
            "pilots": ours(BEAM | {"receiver.sync": "pilots"}, 4, 200),
            "ntn-tdl-d": ours(BEAM | {"fading.model": "ntn-tdl-d"}, 4, 200),
        },
        ROUNDS,
    )
    yield from ((f"ms per frame: {name}", value, "") for name, value in ms.items())
    yield "the fastest Sionna / element", ms[sionna] / ms["element"], ">= 25"
    yield "element / arithmetic limit", ms["element"] / ms["arithmetic limit"], "<= 1.4"
    yield "the fastest Sionna / beam", ms[sionna] / ms["beam"], ">= 90"
    for name in ("LDPC", "pilots", "ntn-tdl-d"):
        yield f"{name} / plain beam", ms[name] / ms["beam"], "<= 3"


def targets() -> Iterator[Row]:
    for rows in (decoders, frames):
        yield from rows()
