"""I and Q from the two channels of a WAV file.

SciPy's reader skips the chunk with the tuning, and fails on a header that was never finished.
"""

import struct
import warnings
from dataclasses import dataclass

import numpy as np

from channels.errors import InputError, InputWarning

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_KINDS = {
    (_PCM, 1): "cu8",
    (_PCM, 2): "ci16",
    (_PCM, 3): "ci32",
    (_PCM, 4): "ci32",
    (_FLOAT, 4): "cf32",
    (_FLOAT, 8): "cf64",
}
_UNKNOWN_SIZE = 0xFFFFFFFF


@dataclass(frozen=True)
class Wav:
    data: bytes
    datatype: str
    sample_rate_hz: int
    frequency_hz: float | None
    """The centre frequency, from an `auxi` chunk."""


def is_wav(data: bytes) -> bool:
    return data[:4] in (b"RIFF", b"RIFX", b"RF64", b"BW64") and data[8:12] == b"WAVE"


def read_wav(data: bytes, source: str) -> Wav:
    order = ">" if data[:4] == b"RIFX" else "<"
    chunks, finished = _chunks(data, order)
    header = chunks.get(b"fmt ", b"")
    if len(header) < 16 or b"data" not in chunks:
        raise InputError(f"{source} is a WAV file without its fmt or data chunk. Copy it again.")
    tag, channels, rate_hz, _, block_bytes = struct.unpack_from(order + "HHIIH", header)
    if tag == _EXTENSIBLE and len(header) >= 28:
        (tag,) = struct.unpack_from(order + "I", header, 24)
    if channels != 2:
        raise InputError(
            f"{source} is {'a mono WAV file' if channels == 1 else f'a WAV of {channels} channels'}"
            ", and the receiver needs I and Q. Record baseband in two channels, with I on the left."
        )
    if block_bytes % 2 or (tag, block_bytes // 2) not in _KINDS:
        raise InputError(
            f"{source} has the WAV format {tag:#06x} with {4 * block_bytes} bits. Save it as PCM "
            "of 8, 16, 24 or 32 bits, or as float."
        )
    if not finished:
        message = f"{source} is not as long as its WAV header says. It was read to its end."
        warnings.warn(message, InputWarning, stacklevel=2)
    samples = chunks[b"data"][: len(chunks[b"data"]) // block_bytes * block_bytes]
    if block_bytes == 6:
        low_byte = (1, 0) if order == "<" else (0, 1)
        triples = np.frombuffer(samples, np.uint8).reshape(-1, 3)
        samples = np.pad(triples, ((0, 0), low_byte)).tobytes()
    suffix = "" if block_bytes == 2 else "_le" if order == "<" else "_be"
    datatype = _KINDS[tag, block_bytes // 2] + suffix
    return Wav(samples, datatype, rate_hz, _frequency_hz(chunks.get(b"auxi", b"")))


def _chunks(data: bytes, order: str) -> tuple[dict[bytes, bytes], bool]:
    """The first chunk of each name, and whether the data chunk is as long as it says."""
    chunks: dict[bytes, bytes] = {}
    position, finished = 12, True
    while position + 8 <= len(data):
        name, size = struct.unpack_from(order + "4sI", data, position)
        position += 8
        if not name.isascii() or not name.decode().isprintable():
            break
        if name == b"data" and name not in chunks:
            if size == _UNKNOWN_SIZE and len(chunks.get(b"ds64", b"")) >= 16:
                (size,) = struct.unpack_from("<Q", chunks[b"ds64"], 8)
            # A recorder that is killed, or that writes to a pipe, never fills the size in.
            if not 0 < size <= len(data) - position:
                finished, size = size == _UNKNOWN_SIZE, len(data) - position
        chunks.setdefault(name, data[position : position + size])
        position += size + size % 2
    return chunks, finished


def _frequency_hz(auxi: bytes) -> float | None:
    """SpectraVue's layout, which SDR# follows: two times of 16 bytes, then the frequency."""
    if len(auxi) < 36 or auxi.lstrip(b"\xff\xfe\xef\xbb\xbf").startswith(b"<"):  # XML
        return None
    return float(struct.unpack_from("<I", auxi, 32)[0]) or None
