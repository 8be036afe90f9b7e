"""Error messages for files that cannot be read or written.

A file is called damaged only if the system reads it without error and its content is wrong.
"""

import errno
import os
import re
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from channels.errors import InputError

CARRY_ON = "run the same command, without --overwrite, to carry on."
_NO_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP)
_BAD_CONTENT = (KeyError, ValueError, RuntimeError, TypeError, AttributeError)


class Unreadable(InputError):
    """The operating system could not read a file, whose content may still be intact."""


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turn the many ways in which reading fails into one of two messages."""
    try:
        yield
    except InputError:
        raise
    except (OSError, sqlite3.DatabaseError, *_BAD_CONTENT) as error:
        told = _number(error) or isinstance(error, sqlite3.OperationalError)
        if fault := error if told else _read_through(path):
            raise Unreadable(
                f"Cannot read {path}: {reason(fault)}. The results may well be sound: keep "
                "them, and try again once that is mended."
            ) from None
        raise InputError(
            f"{path} is damaged or is not a linksim results file ({error}). If it is being "
            "copied, wait. If not, restore it from a copy, or run into another folder."
        ) from None


@contextmanager
def writing(path: Path, journal_only: bool = False) -> Iterator[None]:
    """Turn a failed write into one message."""
    failures = sqlite3.DatabaseError if journal_only else (sqlite3.DatabaseError, OSError)
    try:
        yield
    except failures as error:
        raise InputError(
            f"Cannot write to {path}: {reason(error)}. If the disk is full, free some space. "
            f"Finished work is kept: {CARRY_ON}"
        ) from None


def reason(error: BaseException) -> str:
    """The operating system's description of an error, without the library's additions."""
    if not (number := _number(error)):
        return str(error)
    if number in _NO_LOCKS and "HDF5_USE_FILE_LOCKING" in os.environ:
        return f"{os.strerror(number)} (unset HDF5_USE_FILE_LOCKING)"
    return os.strerror(number)


def _number(error: BaseException) -> int | None:
    # h5py raises errors of many types, and some have the system's number only in their text.
    quoted = re.search(r"errno = (\d+)", str(error))
    return getattr(error, "errno", None) or (int(quoted[1]) if quoted else None)


def _read_through(path: Path) -> OSError | None:
    """The error that reading the whole file raises, if any.

    This is needed because SQLite reports an I/O error as a malformed file.
    """
    try:
        with path.open("rb") as file:
            while file.read(2**20):
                pass
    except OSError as error:
        return error
    return None
