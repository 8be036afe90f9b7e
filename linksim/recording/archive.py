"""The files of a folder or a SigMF archive, by name. An archive is never unpacked to disk."""

import hashlib
import json
import lzma
import tarfile
import zipfile
import zlib
from pathlib import Path, PureWindowsPath
from typing import Any

from channels.errors import InputError

MAX_BYTES = 2**30
ARCHIVES = (".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip", ".tar", ".tar.gz", ".tgz", ".zip")
_DAMAGE = (tarfile.TarError, zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError)


class Archive:
    """The files of a recording: those of a folder, or those of a tar or zip archive.

    A file that an archive lacks is looked for in the folder where the archive lies.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self._members = None if path.is_dir() else _unpack(path)
        self._folder = path if self._members is None else path.parent
        self._checked: dict[tuple[str, str], bytes] = {}

    def names(self) -> list[str]:
        """The file names in order, without hidden files such as the ._ files of macOS."""
        try:
            names = self._members or [path.name for path in self._folder.iterdir()]
        except OSError as error:
            raise InputError(f"Cannot list {self.path}: {error.strerror}.") from None
        return sorted(name for name in names if not name.startswith("."))

    def label(self, name: str) -> str:
        """How a message names this file."""
        return str((self.path if name in (self._members or ()) else self._folder) / name)

    def has(self, name: str) -> bool:
        """Whether the file exists.

        A name with a folder in it never does, so metadata cannot point outside.
        """
        try:
            bare = name == PureWindowsPath(name).name
            return bare and (name in (self._members or ()) or (self._folder / name).is_file())
        except OSError:
            return False

    def read(self, name: str) -> bytes:
        if self._members and name in self._members:
            return self._members[name]
        path = self._folder / name
        try:
            _require_small(path.stat().st_size, path)
            return path.read_bytes()
        except OSError as error:
            raise InputError(f"Cannot read {path}: {error.strerror}.") from None

    def metadata(self, name: str) -> dict[str, Any]:
        """A SigMF metadata file in UTF-8 or UTF-16. It has a `global` object."""
        text = self.read(name)
        try:
            metadata = json.loads(text.decode(json.detect_encoding(text), "replace"))
        except (ValueError, RecursionError) as error:
            raise InputError(f"{self.label(name)} is not valid JSON: {error}. Mend it.") from None
        if not isinstance(metadata, dict) or not isinstance(metadata.get("global"), dict):
            raise InputError(f'{self.label(name)} is not SigMF: it has no "global" object.')
        return metadata

    def companion(self, name: str, sha512: str, what: str, source: str) -> bytes:
        """A file that must be just as it was when `source` was recorded."""
        if (name, sha512) not in self._checked:
            if not self.has(name):
                raise InputError(
                    f"{source} needs {name}, {what}, beside it. Copy it there, or name the "
                    "recording in the folder that linksim wrote with --reference."
                )
            data = self.read(name)
            if hashlib.sha512(data).hexdigest() != sha512:
                raise InputError(
                    f"{self.label(name)} does not hold {what} that {source} was recorded with: "
                    "it is another user's or another frame's, or has been changed. Restore it, "
                    "or record again."
                )
            self._checked[name, sha512] = data
        return self._checked[name, sha512]


def _require_small(size: int, path: Path) -> None:
    if size > MAX_BYTES:
        raise InputError(f"{path} holds over 1 GB. Cut out the part with the frame.")


def _unpack(path: Path) -> dict[str, bytes]:
    try:
        if path.name.lower().endswith(".zip"):
            with zipfile.ZipFile(path) as zipped:
                entries = [entry for entry in zipped.infolist() if not entry.is_dir()]
                _require_small(sum(entry.file_size for entry in entries), path)
                files = [(entry.filename, zipped.read(entry)) for entry in entries]
        else:
            with tarfile.open(path) as tar:
                members = [member for member in tar if member.isfile()]
                _require_small(sum(member.size for member in members), path)
                files = [(m.name, file.read()) for m in members if (file := tar.extractfile(m))]
    except (*_DAMAGE, RuntimeError):
        raise InputError(f"{path} is cut short, damaged or no archive. Copy it again.") from None
    named = {PureWindowsPath(name).name: data for name, data in files}
    if not named or len(named) < len(files):
        raise InputError(f"{path} is empty or repeats a file name. Unpack it; measure one folder.")
    return named
