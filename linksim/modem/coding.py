"""The 5G NR LDPC code, with its rate matching and its bit interleaver."""

from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from linksim import sionna_adapter
from linksim.sionna_adapter import Compiled

FEWEST_INFO_BITS, MOST_INFO_BITS = 12, 8448
_MOST_TABLE_BITS = 2**23
_BATCH_BITS = 2**19
"""A batch's last codewords leave lanes idle, so it holds many; its LLRs take 2 MB."""


def coded_bits_range(info_bits: int) -> tuple[int, int]:
    """From NR's highest rate, 948 / 1024, to a tenth."""
    return -(-info_bits * 1024 // 948), 10 * info_bits


@dataclass(frozen=True)
class Code:
    """Sionna's encoder and parity-check matrix, with the decoder of that name."""

    info_bits: int = 512
    coded_bits: int = 1024
    iterations: int = 20
    decoder_name: str = "sum-product"

    @property
    def rate(self) -> float:
        return self.info_bits / self.coded_bits

    @property
    def mother_bits(self) -> int:
        """The longest codeword that Sionna makes. Past it, the bits are sent again in turn."""
        return min(self.coded_bits, self.info_bits * (5 if self.info_bits <= 3824 else 3))

    def interleaver(self, bits_per_symbol: int) -> np.ndarray:
        """[coded bit]: the order of transmission, written by rows and read by columns.

        This is the interleaver of TS 38.212 where the codeword is a whole number of symbols.
        """
        columns = -(-self.coded_bits // bits_per_symbol)
        order = np.arange(columns * bits_per_symbol).reshape(bits_per_symbol, columns).T.ravel()
        return order[order < self.coded_bits]

    def encode(self, information: np.ndarray, bits_per_symbol: int) -> np.ndarray:
        """uint8 [codeword, information bit] → [codeword, coded bit], in the order of sending."""
        from linksim.modem.labels import add_rows

        if self.info_bits * self.coded_bits <= _MOST_TABLE_BITS:
            return add_rows(information, _generator(self, bits_per_symbol), self.coded_bits)
        mother = sionna_adapter.ldpc_encoder(self.info_bits, self.mother_bits)(information)
        return mother[:, self.interleaver(bits_per_symbol) % self.mother_bits]

    def decoder(self, bits_per_symbol: int) -> Compiled:
        """[codeword, coded bit] LLRs in the order of sending → uint8 [codeword, information bit]"""
        from linksim.modem.decoder import decode
        from linksim.modem.graph import tanner_graph

        source = self.interleaver(bits_per_symbol) % self.mother_bits
        if self.decoder_name == "sionna":
            theirs = sionna_adapter.ldpc_decoder(self.info_bits, self.mother_bits, self.iterations)
            shape = theirs.shape[0], self.coded_bits
            return Compiled(lambda llrs: theirs(_gathered(llrs, source)), shape, np.float32)
        graph = tanner_graph(self.info_bits, self.mother_bits)
        ours = partial(
            decode,
            graph=graph,
            place=(graph.first_sent + source).astype(np.uint32),
            iterations=self.iterations,
            layered=self.decoder_name == "layered",
            min_sum=self.decoder_name == "min-sum",
        )
        shape = max(_BATCH_BITS // self.coded_bits, 32), self.coded_bits
        return Compiled(ours, shape, np.float32, needs_full_batch=False)


@lru_cache(maxsize=64)
def _generator(code: Code, bits_per_symbol: int) -> np.ndarray:
    """uint64 [word, information bit]: Sionna's codeword for each bit alone. The code is linear."""
    rows = sionna_adapter.generator_matrix(code.info_bits, code.mother_bits)
    rows = rows[:, code.interleaver(bits_per_symbol) % code.mother_bits]
    rows = np.pad(rows, ((0, 0), (0, -code.coded_bits % 64)))
    return np.ascontiguousarray(np.packbits(rows, axis=1, bitorder="little")).view("<u8").T.copy()


def _gathered(llrs: np.ndarray, source: np.ndarray) -> np.ndarray:
    """[codeword, mother bit]: the sum of the LLRs of each bit's copies."""
    total = np.zeros((source.max() + 1, len(llrs)), np.float32)
    np.add.at(total, source, llrs.T)
    return total.T
