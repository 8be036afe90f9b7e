"""Which sample types a file's bytes look like, judged by how few bits would describe them."""

import math

import numpy as np

from linksim.recording.samples import rail_type

_WIDE = "f32", "f64", "i16", "u16", "i32", "u32"
DATATYPES = "ci8", "cu8", *(f"c{kind}_{order}" for order in ("le", "be") for kind in _WIDE)
_BLOCK_BYTES = 16  # whole samples of every type
_BLOCKS = 2**14
_CANDIDATES = 4
_MARGIN_BITS = 0.01
_GAUSSIAN_WIDTH = np.sqrt(2 * np.pi * np.e)  # 2 ** entropy, in standard deviations


def likelier_datatypes(data: bytes | memoryview, stated: str, source: str) -> list[str]:
    """The few types that suit the bytes better than `stated`, best first. Only a hint."""
    whole = len(data) // _BLOCK_BYTES * _BLOCK_BYTES
    blocks = np.frombuffer(data[:whole], np.uint8).reshape(-1, _BLOCK_BYTES)
    blocks = blocks[blocks.view(np.uint64).any(axis=1)]  # silence suits every type
    if not len(blocks):
        return []
    some = blocks[:: len(blocks) // _BLOCKS + 1].tobytes()
    bits = {name: _bits_per_byte(some, rail_type(name, source)) for name in (*DATATYPES, stated)}
    better = [name for name in DATATYPES if bits[name] < bits[stated] - _MARGIN_BITS]
    return sorted(better, key=bits.__getitem__)[:_CANDIDATES]


def _bits_per_byte(data: bytes, rail: np.dtype) -> float:
    """Near 8 for the wrong type, whose values scatter over its whole range."""
    words = np.frombuffer(data, rail.str.replace(rail.kind, "u"))
    # A narrow converter's samples are often shifted up or widened, which leaves low bits unused.
    used = int(np.bitwise_or.reduce(words))
    unused_bits = (used & -used).bit_length() - 1
    if rail.kind == "f":
        mantissa_bits = np.finfo(rail).nmant
        exponents = (words[words != 0] << 1) >> (mantissa_bits + 1)
        if np.mean(exponents == 0) > 0.5:  # no radio writes subnormal numbers
            return math.inf
        spread, fixed_bits = exponents.std(), max(mantissa_bits - unused_bits, 0) + 1
    else:
        pairs = np.frombuffer(data, rail).reshape(-1, 2)
        spread, fixed_bits = pairs.std(axis=0).mean() / 2**unused_bits, 0
    return float(fixed_bits + np.log2(1 + _GAUSSIAN_WIDTH * spread)) / rail.itemsize
