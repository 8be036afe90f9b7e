"""The 5G NR LDPC code and its bit interleaver."""

from dataclasses import dataclass

import numpy as np

from channels.errors import InputError
from linksim import sionna_adapter


@dataclass(frozen=True)
class Code:
    """Sionna's 5G NR LDPC code with a flooding decoder."""

    info_bits: int = 512
    coded_bits: int = 1024
    iterations: int = 20
    rule: str = "sum-product"

    def __post_init__(self) -> None:
        if not 12 <= self.info_bits <= 8448:
            raise InputError(f"coding.info_bits = {self.info_bits}: it must be from 12 to 8448.")
        # Long blocks use base graph 1, which Sionna does not take under rate 1/3.
        fewest = -(-self.info_bits * 1024 // 948)
        most = self.info_bits * (5 if self.info_bits <= 3824 else 3)
        if not fewest <= self.coded_bits <= most:
            raise InputError(
                f"coding.coded_bits = {self.coded_bits}: for {self.info_bits} information bits "
                f"it must be from {fewest} to {most}."
            )

    @property
    def rate(self) -> float:
        return self.info_bits / self.coded_bits

    @property
    def encoder(self) -> sionna_adapter.Compiled:
        return sionna_adapter.ldpc_encoder(self.info_bits, self.coded_bits)

    @property
    def decoder(self) -> sionna_adapter.Compiled:
        return sionna_adapter.ldpc_decoder(
            self.info_bits, self.coded_bits, self.iterations, self.rule
        )

    def interleaver(self, bits_per_symbol: int) -> np.ndarray:
        """[coded bit]: the order of transmission, written by rows and read by columns.

        This is the interleaver of TS 38.212 where the codeword is a whole number of symbols.
        """
        columns = -(-self.coded_bits // bits_per_symbol)
        order = np.arange(columns * bits_per_symbol).reshape(bits_per_symbol, columns).T.ravel()
        return order[order < self.coded_bits]
