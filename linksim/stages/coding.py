"""The channel code of a run, on a user's own bits."""

import numpy as np

from channels.errors import InputError
from linksim.modem.coding import FEWEST_INFO_BITS, MOST_INFO_BITS, Code, coded_bits_range
from linksim.stages.checks import finite_array, require_count


class LdpcCode:
    """The low-density parity-check (LDPC) code of 5G NR (3GPP TS 38.212, 5.3.2 and 5.4.2).

    It includes rate matching, and the bit interleaver for `bits_per_symbol`. The decoder is
    sum-product belief propagation, for at most `iterations`.

    >>> import numpy as np
    >>> from linksim.stages import LdpcCode
    >>> code, bits = LdpcCode(512, 1024), np.eye(1, 512, dtype=int)
    >>> llrs = 4.0 * code.encode(bits) - 2
    >>> llrs[:, ::50] *= -1  # 21 wrong bits
    >>> np.array_equal(code.decode(llrs), bits)
    True
    """

    def __init__(
        self, info_bits: int, coded_bits: int, bits_per_symbol: int = 2, iterations: int = 20
    ) -> None:
        require_count("info_bits", info_bits, FEWEST_INFO_BITS, MOST_INFO_BITS)
        require_count("coded_bits", coded_bits, *coded_bits_range(info_bits))
        require_count("bits_per_symbol", bits_per_symbol, 1, 8)
        require_count("iterations", iterations, 1, 1000)
        self._code = Code(int(info_bits), int(coded_bits), int(iterations))
        self._bits_per_symbol = int(bits_per_symbol)

    def encode(self, bits: np.ndarray) -> np.ndarray:
        """[codeword, information bit] → uint8 [codeword, coded bit], in the order of sending."""
        bits = finite_array("bits", bits, codeword=None, information_bit=self._code.info_bits)
        if not np.isin(bits, (0, 1)).all():
            raise InputError("bits must hold 0s and 1s only.")
        return self._code.encode(np.ascontiguousarray(bits, np.uint8), self._bits_per_symbol)

    def decode(self, llrs: np.ndarray) -> np.ndarray:
        """ln(P(1) / P(0)) [codeword, coded bit] → uint8 [codeword, information bit]"""
        llrs = finite_array("llrs", llrs, codeword=None, coded_bit=self._code.coded_bits)
        if np.iscomplexobj(llrs):
            raise InputError("llrs must be real. Demap the symbols first.")
        return self._code.decoder(self._bits_per_symbol)(llrs)
