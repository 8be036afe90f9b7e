"""Everything that `linksim` takes from Sionna: pulses, mapping, detection and LDPC.

Detectors and codecs are compiled by XLA for one batch shape, once per process.
"""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from channels.sionna_adapter import load_sionna, refuse_fork

_TRACE_LOCK = threading.Lock()


@dataclass(frozen=True)
class Compiled:
    """A function of one array of exactly this shape and type; the first axis is the batch."""

    function: Callable[[np.ndarray], np.ndarray]
    shape: tuple[int, ...]
    dtype: type
    needs_full_batch: bool = True

    def __call__(self, rows: np.ndarray) -> np.ndarray:
        """Apply the function to any number of rows, padding the last batch."""
        size = self.shape[0]
        padded: np.ndarray = np.zeros((-(-len(rows) // size) * size, *self.shape[1:]), self.dtype)
        padded[: len(rows)] = rows
        batches = padded.reshape(-1, *self.shape)
        return np.concatenate([self.function(batch) for batch in batches])[: len(rows)]


def _compile(body: Callable[[Any], Any], shape: tuple[int, ...], dtype: type) -> Compiled:
    tf, _ = load_sionna()
    with _TRACE_LOCK:
        traced = tf.function(body, jit_compile=True, autograph=False)
        concrete = traced.get_concrete_function(tf.TensorSpec(shape, dtype))

    def call(batch: np.ndarray) -> np.ndarray:
        refuse_fork()
        return concrete(tf.constant(batch)).numpy()

    return Compiled(call, shape, dtype)


def root_raised_cosine(span_symbols: int, samples_per_symbol: int, rolloff: float) -> np.ndarray:
    """[span_symbols × samples_per_symbol + 1] taps."""
    _, phy = load_sionna()
    pulse = phy.signal.RootRaisedCosineFilter(
        span_symbols, samples_per_symbol, rolloff, precision="double"
    )
    return pulse.coefficients.numpy()


def _constellation(bits_per_symbol: int, points: tuple[complex, ...] | None) -> Any:
    """Sionna's square QAM, or a constellation of the given points, at unit power."""
    _, phy = load_sionna()
    if points is None:
        return phy.mapping.Constellation("qam", bits_per_symbol, precision="single")
    scaled = np.array(points) / np.sqrt(np.mean(np.abs(points) ** 2))
    return phy.mapping.Constellation(
        "custom", bits_per_symbol, points=scaled.astype(np.complex64), precision="single"
    )


@cache
def mapper_table(bits_per_symbol: int, points: tuple[complex, ...] | None) -> np.ndarray:
    """[label] complex64: what Sionna's mapper gives for each group of bits, first bit highest."""
    _, phy = load_sionna()
    mapper = phy.mapping.Mapper(
        constellation=_constellation(bits_per_symbol, points), precision="single"
    )
    bits = (np.arange(2**bits_per_symbol)[:, None] >> np.arange(bits_per_symbol)[::-1]) & 1
    table = mapper(bits.astype(np.float32)).numpy()[:, 0]
    table.flags.writeable = False
    return table


def _symbols_per_batch(bits_per_symbol: int) -> int:
    # A call costs as much as 20 000 symbols, and Sionna holds each symbol's distance to each point.
    return 2 ** min(17, 19 - bits_per_symbol)


@cache
def hard_detector(bits_per_symbol: int, points: tuple[complex, ...] | None) -> Compiled:
    """[symbol] complex64 → [symbol] uint8, the label of the nearest point."""
    tf, phy = load_sionna()
    if points is not None:
        demapper = phy.mapping.SymbolDemapper(
            constellation=_constellation(bits_per_symbol, points), hard_out=True, precision="single"
        )
        shape = (_symbols_per_batch(bits_per_symbol),)
        return _compile(lambda y: tf.cast(demapper(y, 1.0), tf.uint8), shape, np.complex64)

    # Square QAM is PAM on each axis: 2√M distances rather than M.
    axis = phy.mapping.SymbolDemapper(
        "pam", bits_per_symbol // 2, hard_out=True, precision="single"
    )
    join = phy.mapping.PAM2QAM(bits_per_symbol, precision="single")

    def detect(symbols: Any) -> Any:
        parts = tf.math.real(symbols), tf.math.imag(symbols)
        indices = [axis(tf.complex(part * 2**0.5, 0.0), 1.0) for part in parts]
        return tf.cast(join(*indices), tf.uint8)

    return _compile(detect, (_symbols_per_batch(bits_per_symbol // 2),), np.complex64)


@cache
def soft_demapper(bits_per_symbol: int, points: tuple[complex, ...] | None) -> Compiled:
    """[symbol, (real, imaginary, noise variance)] → [symbol, bit] LLRs, positive for a 1."""
    tf, phy = load_sionna()
    # With one point on each side of a bit, max-log is exact, and several times faster.
    method = "maxlog" if bits_per_symbol == (1 if points else 2) else "app"
    if points is not None:
        constellation = _constellation(bits_per_symbol, points)
        demapper = phy.mapping.Demapper(method, constellation=constellation, precision="single")
        return _compile(
            lambda rows: demapper(tf.complex(rows[:, :1], rows[:, 1:2]), rows[:, 2:]),
            (_symbols_per_batch(bits_per_symbol) // 8, 3),
            np.float32,
        )

    axis = phy.mapping.Demapper(method, "pam", bits_per_symbol // 2, precision="single")

    def demap(rows: Any) -> Any:
        llrs = axis(tf.complex(rows[:, :2] * 2**0.5, 0.0), 2 * rows[:, 2:])
        by_axis = tf.reshape(llrs, [-1, 2, bits_per_symbol // 2])
        return tf.reshape(tf.transpose(by_axis, [0, 2, 1]), [-1, bits_per_symbol])  # they alternate

    return _compile(demap, (2**16 if method == "maxlog" else 2**13, 3), np.float32)


@cache
def _encoder_block(info_bits: int, coded_bits: int, base_graph: int) -> Any:
    """For any `coded_bits` up to the whole circular buffer."""
    _, phy = load_sionna()
    # Sionna refuses lower rates, but it works out every parity bit and then sends the first `n`.
    accepted = min(coded_bits, info_bits * (3 if base_graph == 1 else 5))
    block = type("Encoder", (phy.fec.ldpc.LDPC5GEncoder,), {"n": coded_bits})
    return block(info_bits, accepted, bg=f"bg{base_graph}", precision="single")


@cache
def crc_encoder(bits: int) -> Compiled:
    """[block, bit] uint8 → the same, followed by the 24 bits of a code block's CRC."""
    tf, phy = load_sionna()
    encoder = phy.fec.crc.CRCEncoder("CRC24B", precision="single")
    return _compile(
        lambda rows: tf.cast(encoder(tf.cast(rows, tf.float32)), tf.uint8), (32, bits), np.uint8
    )


def parity_check_matrix(info_bits: int, coded_bits: int, base_graph: int) -> tuple[Any, int]:
    """The sparse matrix [check, bit] of the whole mother code, and its lifting size."""
    encoder = _encoder_block(info_bits, coded_bits, base_graph)
    return encoder.pcm, encoder.z


def generator_matrix(info_bits: int, coded_bits: int, base_graph: int) -> np.ndarray:
    """uint8 [information bit, coded bit]: what the encoder makes of each single 1."""
    encoder, ones = (
        _encoder_block(info_bits, coded_bits, base_graph),
        np.eye(info_bits, dtype=np.float32),
    )
    parts = np.array_split(ones, -(-info_bits // 128))
    with _TRACE_LOCK:
        return np.concatenate([encoder(part).numpy().astype(np.uint8) for part in parts])


@cache
def ldpc_encoder(info_bits: int, coded_bits: int, base_graph: int) -> Compiled:
    """[codeword, information bit] uint8 → [codeword, coded bit] uint8."""
    tf, _ = load_sionna()
    encoder = _encoder_block(info_bits, coded_bits, base_graph)
    return _compile(
        lambda bits: tf.cast(encoder(tf.cast(bits, tf.float32)), tf.uint8),
        (32, info_bits),
        np.uint8,
    )


@cache
def ldpc_decoder(info_bits: int, coded_bits: int, base_graph: int, iterations: int) -> Compiled:
    """[codeword, coded bit] LLRs → [codeword, information bit] uint8."""
    tf, phy = load_sionna()
    encoder = _encoder_block(info_bits, coded_bits, base_graph)
    unsent = encoder.n_ldpc - (encoder.k_ldpc - info_bits) - 2 * encoder.z - coded_bits
    decoder = phy.fec.ldpc.LDPC5GDecoder(
        encoder,
        prune_pcm=bool(unsent),  # with nothing to prune, Sionna prunes everything
        cn_update="boxplus-phi",
        num_iter=iterations,
        precision="single",
    )
    shape = (min(max(2**17 // coded_bits, 8), 128), coded_bits)
    return _compile(lambda llrs: tf.cast(decoder(llrs), tf.uint8), shape, np.float32)
