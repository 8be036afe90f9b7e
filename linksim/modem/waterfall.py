"""Block error rate against SNR in white noise, for link adaptation.

Table 1's curves at the default block length are stored. Others are simulated when first needed.
To make the stored ones again: python -m linksim.modem.waterfall
"""

import csv
import itertools
import math
from functools import cache
from pathlib import Path

import numpy as np

from channels.kernels.noise import white_noise
from channels.streams import Streams
from linksim.modem.coding import Code
from linksim.modem.modulation import Modulation
from linksim.modem.modulo_constellation import ModuloConstellation
from linksim.modem.traffic import Allocation, Counts, Modem
from linksim.records import blank_records
from linksim.scenario.coding import MCS_TABLES, CodingKeys, mcs_format

STORED = Path(__file__).with_name("waterfalls.csv")
_STORED_DOWN_TO = 0.003
_ERRORS = 100
_MOST_SNR_DB = 60

Curve = tuple[np.ndarray, np.ndarray]
"""SNR in dB, rising, and the block error rate at each."""


def waterfall(modulation: Modulation, code: Code, lowest_bler: float) -> Curve:
    """From a BLER near 1 down to `lowest_bler`. Sionna's decoder has the curve of its twin."""
    name = "sum-product" if code.decoder_name == "sionna" else code.decoder_name
    code = Code(code.info_bits, code.coded_bits, code.iterations, name)
    if lowest_bler >= _STORED_DOWN_TO and (modulation, code) in _stored():
        return _stored()[modulation, code]
    return simulate_waterfall(modulation, code, lowest_bler)


@cache
def simulate_waterfall(modulation: Modulation, code: Code, lowest_bler: float) -> Curve:
    """Steps up from under the Shannon limit, quickly until blocks begin to pass."""
    step_db = 0.25 * (1024 / code.coded_bits) ** 0.5
    snr_db = 10 * math.log10(2 ** (modulation.bits_per_symbol * code.rate) - 1) - 2 * step_db
    points: list[tuple[float, float]] = []
    while not points or (points[-1][1] > lowest_bler and snr_db < _MOST_SNR_DB):
        points.append(
            (snr_db, block_error_rate(modulation, code, snr_db, _ERRORS / 2 / lowest_bler))
        )
        # Few iterations leave a long, shallow curve.
        snr_db += step_db * (1 + len(points) // 24) ** 2
    first = max([0, *(i for i, (_, bler) in enumerate(points) if bler == 1)])
    snrs_db, blers = np.array(points[first:]).T
    return snrs_db, blers


def block_error_rate(
    modulation: Modulation, code: Code, snr_db: float, most_blocks: float
) -> float:
    """Counted in whole batches, up to `_ERRORS` errors, on the same random numbers each time."""
    symbols, variance = -(-code.coded_bits // modulation.bits_per_symbol), 10 ** (-snr_db / 10)
    modem, blocks, errors = Modem(), 0, 0
    for batch in itertools.count():
        words = min(32 << 2 * batch, max(2**19 // code.coded_bits, 32))
        rng, records = Streams(0, batch), blank_records(1, words)
        allocation, counts = Allocation(symbols, 1, rng, (0,)), Counts(records, slice(None))
        traffic = modem.open(modulation, code, allocation, counts)
        noise = white_noise(rng.key("waterfall"), (words, symbols), variance)
        traffic.receive((traffic.send(0) + noise)[None], np.full((1, words, 1), variance))
        modem.flush()
        blocks, errors = blocks + words, errors + int(records["block_errors"].sum())
        if errors == blocks or errors >= _ERRORS or blocks >= most_blocks:
            break
    return errors / blocks


@cache
def _stored() -> dict[tuple[Modulation, Code], Curve]:
    rows = csv.DictReader(STORED.read_text("utf-8").splitlines())
    return {
        _default_link(int(row["mcs"]), row["decoder"], row["modulo"] == "1"): (
            np.array(row["snr_db"].split(), float),
            np.array(row["bler"].split(), float),
        )
        for row in rows
    }


def _default_link(index: int, decoder_name: str, modulo: bool) -> tuple[Modulation, Code]:
    default = CodingKeys()
    name, info_bits, coded_bits = mcs_format(index, default.coded_bits, 1)
    code = Code(info_bits, coded_bits, default.iterations, decoder_name)
    return (ModuloConstellation if modulo else Modulation)(name), code


if __name__ == "__main__":
    lines = ["modulo,decoder,mcs,snr_db,bler"]
    for modulo, name, index in itertools.product(
        (False, True), ("sum-product", "min-sum", "layered"), range(len(MCS_TABLES[1]))
    ):
        curve = simulate_waterfall(*_default_link(index, name, modulo), _STORED_DOWN_TO)
        lines.append(
            f"{modulo:d},{name},{index},"
            + ",".join(" ".join(f"{value:.4g}" for value in part) for part in curve)
        )
    STORED.write_text("\n".join(lines) + "\n", "utf-8")
