"""From the bytes of a data file to complex samples."""

import re
from typing import Any

import numpy as np

from channels.errors import InputError

_DATATYPE = re.compile(r"([cr])(f32|f64|[iu]32|[iu]16|[iu]8)(?:_([lb])e)?")


def decode(data: bytes, datatype: object, source: str) -> np.ndarray:
    """complex64 [sample], scaled so that the largest I or Q is 1. Silence stays zero."""
    parts = _DATATYPE.fullmatch(str(datatype).strip().lower())
    if not parts:
        raise InputError(
            f"{source} has the datatype {datatype!r}. Set core:datatype or --datatype to cf32, "
            "cf64, ci32, ci16, ci8, cu32, cu16 or cu8, with _le or _be for the byte order."
        )
    if parts[1] == "r":
        raise InputError(
            f"{source} is real-valued ({datatype}), and the receiver needs I and Q. "
            "Record complex baseband, such as cf32_le."
        )
    kind, bits = parts[2][0], int(parts[2][1:])
    if len(data) % (bits // 4):
        raise InputError(
            f"{source} has {len(data)} bytes, which is not a whole number of {datatype} samples of "
            f"{bits // 4} bytes. It is truncated, or its datatype is another."
        )
    stored = np.frombuffer(data, f"{'>' if parts[3] == 'b' else '<'}{kind}{bits // 8}")
    if not (finite := np.isfinite(stored)).all():
        raise InputError(
            f"{source} has NaN or infinity at sample {finite.argmin() // 2}. "
            f"Mend what wrote it, or check that it really is {datatype}."
        )
    rails: np.ndarray = stored.astype(np.float64 if parts[2] in ("f64", "u32") else np.float32)
    if kind == "u":
        rails -= 2 ** (bits - 1)
    if peak := max(rails.max(initial=0), -rails.min(initial=0)):
        rails /= peak
    return rails.astype(np.float32, copy=False).view(np.complex64)


def payload(data: bytes, metadata: dict[str, Any], source: str) -> bytes:
    """The data without the header and the trailer that its metadata declares."""
    captures = metadata.get("captures")
    captures = [c for c in captures if isinstance(c, dict)] if isinstance(captures, list) else []
    header, *later = [capture.get("core:header_bytes", 0) for capture in captures] or [0]
    trailer = metadata["global"].get("core:trailing_bytes", 0)
    if any(later) or any(type(count) is not int or count < 0 for count in (header, trailer)):
        raise InputError(
            f"{source}: core:header_bytes (in the first capture only) and core:trailing_bytes "
            "must be counts of bytes. Mend them, or store the samples alone."
        )
    return data[header : max(len(data) - trailer, 0)]
