"""Read a user's text file, however it was saved."""

import codecs
import re
import warnings
from pathlib import Path

from channels.errors import InputError, InputWarning

MAX_BYTES = 64 * 2**20
_MARKS = (  # UTF-32 first: its little-endian mark starts with UTF-16's
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)
_PACKED = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"%PDF", b"{\\rtf")
ODD_SPACES = str.maketrans("\xa0\u2007\u2009\u202f\u3000", "     ", "\u200b")
# Bytes that are not UTF-8, as the "surrogateescape" handler leaves them.
_WINDOWS_1252 = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}


def read_text(path: str | Path, key: str) -> str:
    """The text of the file that the scenario key `key` names, with \\n ending its lines."""
    text, guessed = decode(path, key)
    if guessed and not re.sub(r"(?m)^\s*#.*$", "", text).isascii():
        warnings.warn(
            f"{key}: {path} is not Unicode, so it was read as Windows-1252. "
            "If names come out wrong, save it as UTF-8.",
            InputWarning,
            stacklevel=2,
        )
    # Text pasted from a web page has no-break spaces; those inside quotes may be meant.
    return re.sub(r"""(?m)^[^"'\n]+""", lambda start: start[0].translate(ODD_SPACES), text)


def decode(path: str | Path, key: str) -> tuple[str, bool]:
    """The text of a file, and whether its encoding is a guess."""
    try:
        with open(path, "rb") as file:
            data = file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{key}: cannot read {path}: {reason}. Check the path.") from None
    return decode_bytes(data, path, key)


def encoding_of(data: bytes) -> str:
    """The form of Unicode that a file seems to have."""
    encoding = next((name for marks, name in _MARKS if data.startswith(marks)), "utf-8")
    even, odd = data[0::2].count(0), data[1::2].count(0)
    if encoding == "utf-8" and abs(even - odd) > len(data) / 4:  # UTF-16 without its mark
        return "utf-16-be" if even > odd else "utf-16-le"
    return encoding


def decode_bytes(data: bytes, path: str | Path, key: str) -> tuple[str, bool]:
    """`decode`, of a file's content."""
    if len(data) > MAX_BYTES:
        raise InputError(f"{key}: {path} is over {MAX_BYTES >> 20} MB. Keep only what you need.")
    try:
        text, guessed = data.decode(encoding_of(data)), False
    except UnicodeDecodeError:
        text, guessed = data.decode("utf-8", "surrogateescape").translate(_WINDOWS_1252), True
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if data.startswith(_PACKED) or "\0" in text:
        raise InputError(
            f"{key}: {path} is not plain text: it is a workbook, an archive or a damaged file. "
            "Save it as text or CSV, in UTF-8."
        )
    text = re.sub(r"\r*\n|\r", "\n", text)
    return re.sub(r"(?m)^```\w*$", "", text), guessed  # the fence of a pasted code block
