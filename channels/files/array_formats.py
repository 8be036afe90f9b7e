"""Named arrays from NumPy's and MATLAB's files, whose format is told from their first bytes.

Arrays are read into memory in their stored type. They are not memory-mapped: a mapped file that
its owner saves again would change under a run, or end the interpreter with a bus error.
"""

import struct
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from channels.errors import InputError

Readers = dict[str, Callable[[], Any]]
"""By name, a function that reads the array, so that an unused one is never read."""

_SAVE = "Save it again with numpy.savez, or in MATLAB or Octave with save(..., '-v7')."
_MATLAB_NUMBERS = {"double", "single"} | {f"{u}int{n}" for u in ("", "u") for n in (8, 16, 32, 64)}


@contextmanager
def open_arrays(path: Path, where: str) -> Iterator[Readers]:
    """The arrays of an .npz or .mat file, or that of an .npy file under the name h."""
    try:
        file = path.open("rb")
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{where} cannot be opened: {reason}. Check the path.") from None
    with file:
        with _reading(where):
            readers = _readers(file, where)
        yield {name: _reading(f"{where}: {name}")(read) for name, read in readers.items()}


@contextmanager
def _reading(where: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except MemoryError:
        raise InputError(
            f"{where} does not fit in memory, or is damaged. Save fewer drops, or single precision."
        ) from None
    except Exception as error:  # the libraries raise errors of a dozen types on damaged files
        if "allow_pickle" in str(error):
            raise InputError(
                f"{where} holds Python objects, which are never loaded. Save one array of numbers, "
                "and pad h with zeros where a user has fewer paths."
            ) from None
        raise InputError(f"{where} is damaged or cut short ({error}). {_SAVE}") from None


def _readers(file: BinaryIO, where: str) -> Readers:
    start = file.read(128)
    file.seek(0)
    if start.startswith(b"\x93NUMPY"):
        return {"h": partial(np.load, file, allow_pickle=False)}
    if start.startswith(b"PK"):
        archive = np.load(file, allow_pickle=False)
        return {name: partial(archive.__getitem__, name) for name in archive.files}
    if start[124:] in (b"\x00\x02IM", b"\x02\x00MI"):
        return _matlab_hdf5(file, where)
    # Version 4 has no signature, but starts with a small integer in either byte order.
    version_4 = b"\0\0" in (start[:2], start[2:4])
    if version_4 or start[124:] in (b"\x00\x01IM", b"\x01\x00MI"):
        return _matlab(file, where)
    if start.startswith(b"MATLAB"):
        problem = "is cut short, or of a MATLAB version other than 4, 5, 6, 7 and 7.3"
    elif start.startswith(b"\x89HDF"):
        problem = "is HDF5 without MATLAB's header, so the order of its axes is unknown"
    else:
        problem = "is not an .npz, .npy or binary .mat file" if start else "is empty"
    raise InputError(f"{where} {problem}. {_SAVE}")


def _matlab(file: BinaryIO, where: str) -> Readers:
    import scipy.io

    def read(name: str, kind: str, number: int) -> Any:
        _check_class(kind, name, where)
        if scipy.io.matlab.matfile_version(file)[0] == 1:
            _check_variable(file, number)
        return scipy.io.loadmat(file, variable_names=[name])[name]

    listed = scipy.io.whosmat(file)
    # Listing skips the data. Without this, a file cut in one array would just lack the later ones.
    if file.tell() > file.seek(0, 2):
        raise EOFError(f"it ends within {listed[-1][0]}")
    return {
        name: partial(read, name, kind, number)
        for number, (name, _, kind) in enumerate(listed)
        if not name.startswith("__")
    }


def _check_variable(file: BinaryIO, number: int) -> None:
    """Check a numeric variable of version 5 to 7, since SciPy crashes on an unknown data type.

    Each part starts with its type and size: see MathWorks, "MAT-File Format", chapter 1.
    """
    file.seek(126)
    pair = struct.Struct("<II" if file.read(2) == b"IM" else ">II")
    size = 0
    for _ in range(number + 1):
        file.seek(size, 1)
        kind, size = pair.unpack(file.read(8))
    if kind == 15:  # compressed, so it has a checksum
        stream = zlib.decompressobj()
        for done in range(0, size, 4096):
            stream.decompress(file.read(min(4096, size - done)))
        return
    flags, _ = pair.unpack(file.read(16)[8:])
    for part in ["shape", "name", "real", "imaginary"][: 4 if flags & 0x800 else 3]:
        kind, size = pair.unpack(file.read(8))
        if part in ("real", "imaginary") and kind & 0xFFFF not in (*range(1, 8), 9, 12, 13):
            raise ValueError(f"its {part} part has an unknown type")
        if not kind >> 16:  # else the data were within those 8 bytes
            file.seek(size + -size % 8, 1)


def _matlab_hdf5(file: BinaryIO, where: str) -> Readers:
    import h5py

    root = h5py.File(file, "r")

    def read(name: str) -> np.ndarray:
        stored = root[name]
        kind = stored.attrs.get("MATLAB_class", "struct" if hasattr(stored, "keys") else "double")
        kind = kind.decode() if isinstance(kind, bytes) else kind
        _check_class("sparse" if "MATLAB_sparse" in stored.attrs else kind, name, where)
        if stored.attrs.get("MATLAB_empty"):  # the data are then the array's shape
            return np.empty((0, 0))
        if stored.dtype.names != ("real", "imag"):
            return stored[...].T
        values = np.empty(stored.shape, np.result_type(stored.dtype["real"], np.complex64))
        stored.read_direct(values.view([("real", values.real.dtype), ("imag", values.real.dtype)]))
        return values.T  # MATLAB stores the first axis fastest

    return {name: partial(read, name) for name in root if not name.startswith("#")}


def _check_class(kind: str, name: str, where: str) -> None:
    if kind not in _MATLAB_NUMBERS:
        fix = {
            "struct": f"Save its fields as arrays: save(file, '-struct', '{name}').",
            "cell": "Join its cells into one array, with cat and permute.",
            "sparse": f"Save full({name}).",
        }.get(kind, "Save an array of class double or single.")
        raise InputError(f"{where}: {name} is a MATLAB {kind} array, not plain numbers. {fix}")
