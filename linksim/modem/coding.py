"""The 5G NR LDPC code, with its segmentation, its rate matching and its bit interleaver."""

from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np

from linksim import sionna_adapter
from linksim.sionna_adapter import Compiled

FEWEST_INFO_BITS, MOST_INFO_BITS = 12, 8448
_LIFTING_SIZES = sorted(a << j for a in (2, 3, 5, 7, 9, 11, 13, 15) for j in range(8))
_MOST_GRAPH_2_BITS, _CRC_BITS = 3840, 24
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
    is_segment: bool = False
    """Whether it is one of several code blocks, which keep the base graph of the whole."""

    @property
    def rate(self) -> float:
        return self.info_bits / self.coded_bits

    @property
    def base_graph(self) -> int:
        """TS 38.212, 7.2.2."""
        is_short = self.info_bits <= 292 or (self.info_bits <= 3824 and self.rate <= 0.67)
        return 2 if is_short or self.rate <= 0.25 or self.is_segment else 1

    @property
    def code_blocks(self) -> int:
        """How many the information is segmented into (TS 38.212, 5.2.2)."""
        if self.base_graph == 1 or self.info_bits <= _MOST_GRAPH_2_BITS:
            return 1
        return -(-self.info_bits // (_MOST_GRAPH_2_BITS - _CRC_BITS))

    @property
    def mother_bits(self) -> int:
        """How much of a code block's circular buffer is sent. Past its end, it starts again."""
        bits, columns, parity_columns = self.info_bits, 22, 46
        if self.base_graph == 2:
            columns = 10 if bits > 640 else 9 if bits > 560 else 8 if bits > 192 else 6
            parity_columns = 42
        lifting = next(size for size in _LIFTING_SIZES if columns * size >= bits)
        return min(self.coded_bits, bits + (parity_columns - 2) * lifting)  # two are punctured

    @property
    def mother(self) -> tuple[int, int, int]:
        """The information bits, coded bits and base graph of the code without its repetitions."""
        return self.info_bits, self.mother_bits, self.base_graph

    def segments(self, bits_per_symbol: int) -> list["Code"]:
        """The code of each of several code blocks, whose information includes its CRC.

        They share the symbols evenly, and the last take any that are left (TS 38.212, 5.4.2.1).
        """
        count, (symbols, odd_bits) = self.code_blocks, divmod(self.coded_bits, bits_per_symbol)
        lengths = [(symbols + block) // count * bits_per_symbol for block in range(count)]
        lengths[-1] += odd_bits
        bits = -(-self.info_bits // count) + _CRC_BITS
        return [replace(self, info_bits=bits, coded_bits=n, is_segment=True) for n in lengths]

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

        if self.code_blocks > 1:
            return _encode_segments(self.segments(bits_per_symbol), information, bits_per_symbol)
        if self.info_bits * self.coded_bits <= _MOST_TABLE_BITS:
            return add_rows(information, _generator(self, bits_per_symbol), self.coded_bits)
        mother = sionna_adapter.ldpc_encoder(*self.mother)(information)
        return mother[:, self.interleaver(bits_per_symbol) % self.mother_bits]

    def decoder(self, bits_per_symbol: int) -> Compiled:
        """[codeword, coded bit] LLRs in the order of sending → uint8 [codeword, information bit]"""
        from linksim.modem.decoder import decode
        from linksim.modem.graph import tanner_graph

        if self.code_blocks > 1:
            return _segments_decoder(self, bits_per_symbol)
        source = self.interleaver(bits_per_symbol) % self.mother_bits
        if self.decoder_name == "sionna":
            theirs = sionna_adapter.ldpc_decoder(*self.mother, self.iterations)
            shape = theirs.shape[0], self.coded_bits
            return Compiled(lambda llrs: theirs(_gathered(llrs, source)), shape, np.float32)
        graph = tanner_graph(*self.mother)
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


def _encode_segments(
    codes: list[Code], information: np.ndarray, bits_per_symbol: int
) -> np.ndarray:
    """NR's sizes divide evenly among the code blocks. Any other size is padded with zeros."""
    padded = np.pad(information, ((0, 0), (0, -information.shape[1] % len(codes))))
    with_crc = sionna_adapter.crc_encoder(padded.shape[1] // len(codes))
    parts = zip(codes, np.hsplit(padded, len(codes)), strict=True)
    return np.hstack([code.encode(with_crc(part), bits_per_symbol) for code, part in parts])


def _segments_decoder(whole: Code, bits_per_symbol: int) -> Compiled:
    codes = whole.segments(bits_per_symbol)
    decoders = [code.decoder(bits_per_symbol) for code in codes]
    starts = np.cumsum([code.coded_bits for code in codes[:-1]])

    def decode(llrs: np.ndarray) -> np.ndarray:
        parts = zip(decoders, np.hsplit(llrs, starts), strict=True)
        bits = np.hstack([decoder(part)[:, :-_CRC_BITS] for decoder, part in parts])
        return np.ascontiguousarray(bits[:, : whole.info_bits])

    return Compiled(decode, (decoders[0].shape[0], whole.coded_bits), np.float32, False)


@lru_cache(maxsize=64)
def _generator(code: Code, bits_per_symbol: int) -> np.ndarray:
    """uint64 [word, information bit]: Sionna's codeword for each bit alone. The code is linear."""
    rows = sionna_adapter.generator_matrix(*code.mother)
    rows = rows[:, code.interleaver(bits_per_symbol) % code.mother_bits]
    rows = np.pad(rows, ((0, 0), (0, -code.coded_bits % 64)))
    return np.ascontiguousarray(np.packbits(rows, axis=1, bitorder="little")).view("<u8").T.copy()


def _gathered(llrs: np.ndarray, source: np.ndarray) -> np.ndarray:
    """[codeword, mother bit]: the sum of the LLRs of each bit's copies."""
    total = np.zeros((source.max() + 1, len(llrs)), np.float32)
    np.add.at(total, source, llrs.T)
    return total.T
