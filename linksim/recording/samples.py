"""From the bytes of a data file to complex samples."""

import re

import numpy as np

from channels.errors import InputError

_DATATYPE = re.compile(r"([cr])(f32|f64|[iu]32|[iu]16|[iu]8)(?:_([lb])e)?")


def rail_type(datatype: object, source: str) -> np.dtype:
    """How a complex SigMF datatype stores each I and each Q."""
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
    return np.dtype(f"{'>' if parts[3] == 'b' else '<'}{parts[2][0]}{int(parts[2][1:]) // 8}")


def decode(data: bytes, datatype: object, source: str) -> np.ndarray:
    """complex64 [sample], scaled so that the largest I or Q is 1. Silence stays zero."""
    rail = rail_type(datatype, source)
    if len(data) % (2 * rail.itemsize):
        raise InputError(
            f"{source} has {len(data)} bytes, which is not a whole number of {datatype} samples of "
            f"{2 * rail.itemsize} bytes. It is truncated, or its datatype is another."
        )
    stored = np.frombuffer(data, rail)
    if not (finite := np.isfinite(stored)).all():
        raise InputError(
            f"{source} has NaN or infinity at sample {finite.argmin() // 2}. "
            f"Mend what wrote it, or check that it really is {datatype}."
        )
    rails: np.ndarray = stored.astype(np.float64 if rail.str[1:] in ("f8", "u4") else np.float32)
    if rail.kind == "u":
        rails -= 2 ** (8 * rail.itemsize - 1)
    if peak := max(rails.max(initial=0), -rails.min(initial=0)):
        rails /= peak
    return rails.astype(np.float32, copy=False).view(np.complex64)
