"""Open a download that may be compressed. Nothing is unpacked to disk."""

import bz2
import gzip
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

from channels.errors import InputError

_COMPRESSED: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh9": bz2, b"\xfd7zXZ": lzma}
_BESIDE_DATA = re.compile(r"(?i)(^|/)(\.[^/.]|__MACOSX|readme|licen[cs]e)|\.(xml|pdf|html?|md)$")
_DAMAGE = (EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError)
_MOST_LAYERS = 3


@contextmanager
def unpacked(path: str | Path, key: str) -> Iterator[tuple[IO[bytes], IO[bytes]]]:
    """The content of a plain, gzip, bzip2, xz, zip or tar file, and the file on disk."""
    with ExitStack() as stack:
        try:
            content = file = stack.enter_context(open(path, "rb"))
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", None) or error
            raise InputError(f"{key}: cannot read {path}: {reason}. Check the path.") from None
        try:
            for _ in range(_MOST_LAYERS):
                if not file.seekable() or not (inner := _inside(content, f"{key}: {path}", stack)):
                    break
                content = stack.enter_context(inner)
            yield content, file
        except (OSError, *_DAMAGE) as error:
            raise InputError(f"{key}: {path} is damaged: {error}. Download it again.") from None


def _inside(file: IO[bytes], source: str, stack: ExitStack) -> Any:
    start = file.read(512)
    file.seek(0)
    for mark, module in _COMPRESSED.items():
        if start.startswith(mark):
            return module.open(file)
    if start.startswith(b"PK\x03\x04"):
        archive = stack.enter_context(zipfile.ZipFile(file))
        names = [one.filename for one in archive.infolist() if not one.is_dir()]
        if {"[Content_Types].xml", "mimetype"} & set(names):
            raise InputError(f"{source} is a workbook. Save it as CSV, in UTF-8.")
        try:
            return archive.open(_only(names, source))
        except RuntimeError:  # a password, or a method that Python lacks
            raise InputError(f"{source} cannot be unpacked here. Unpack it first.") from None
    if start[257:263] in (b"ustar\0", b"ustar "):
        tar = stack.enter_context(tarfile.TarFile(fileobj=file))
        return tar.extractfile(_only([one.name for one in tar if one.isfile()], source))
    return None


def _only(names: list[str], source: str) -> str:
    if len(data := [name for name in names if not _BESIDE_DATA.search(name)]) != 1:
        raise InputError(f"{source} holds {len(data)} data files. Unpack it, and name one.")
    return data[0]
