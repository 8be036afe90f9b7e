"""One run at a time in a folder, also where the file system's locks are missing or node-local.

Besides taking `flock` if it can, a run keeps touching an empty file that is named after it. It
looks for others' only after making its own, so of two that start together one sees the other.
"""

import errno
import os
import random
import socket
import sys
import threading
import time
import uuid
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from channels.errors import InputError
from linksim.results import layout

if sys.platform != "win32":
    import fcntl

_BEAT_S = 0.5
_LEASE_S = 15.0
"""A run that has not touched its file for this long is taken to be dead."""
_TRIES = 3


@dataclass(frozen=True)
class FolderLock:
    mark: Path

    def is_held(self) -> bool:
        with suppress(OSError):  # a passing fault of the file system takes nothing from us
            return _touched(self.mark) is not None
        return True

    def require(self) -> None:
        """Stop this run if it was suspended for so long that another run has taken the folder."""
        if not self.is_held():
            raise InputError(
                f"{self.mark.parent} was removed, or another run took it over while this one "
                "was suspended. This run has stopped writing there."
            )


@contextmanager
def locked(folder: Path) -> Iterator[FolderLock]:
    """Hold a folder, or raise InputError if a live run has it."""
    busy = InputError(f"Another run is writing to {folder}. Wait for it, or choose another folder.")
    mark = folder.absolute() / f"{layout.OWNER}-{_machine()}-{os.getpid()}-{uuid.uuid4().hex[:8]}"
    with ExitStack() as stack:
        if not _flock(folder / layout.LOCK, stack):
            raise busy
        for _ in range(_TRIES):
            with _marked(mark):
                others = [p for p in mark.parent.glob(f"{layout.OWNER}-*") if p != mark]
                if not any(_is_live(other, mark) for other in others):
                    for other in others:
                        with suppress(FileNotFoundError, PermissionError):
                            other.unlink()
                    yield FolderLock(mark)
                    return
            # The other may be starting too, and giving way to us.
            time.sleep(random.SystemRandom().uniform(0, _BEAT_S))
        raise busy


def has_record_locks(path: Path) -> bool:
    """Whether the locks that SQLite takes work on this file, which is made if it is missing."""
    if sys.platform != "win32":
        with path.open("a+b") as file:
            try:
                fcntl.lockf(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
            except OSError as error:
                return error.errno in (errno.EACCES, errno.EAGAIN)
    return True


def _flock(path: Path, stack: ExitStack) -> bool:
    """False only if another process is known to hold the lock."""
    if sys.platform != "win32":
        try:
            fcntl.flock(stack.enter_context(path.open("ab")), fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            return not isinstance(error, BlockingIOError)
    return True


@contextmanager
def _marked(mark: Path) -> Iterator[None]:
    done = threading.Event()

    def beat() -> None:
        while not done.wait(_BEAT_S):
            with suppress(OSError):
                os.utime(mark)

    mark.touch()
    thread = threading.Thread(target=beat, daemon=True)
    try:
        thread.start()
        yield
    finally:
        done.set()
        with suppress(OSError):
            mark.unlink()


def _is_live(other: Path, mark: Path) -> bool:
    machine, _, rest = other.name.removeprefix(f"{layout.OWNER}-").partition("-")
    if machine == _machine():
        try:
            status = psutil.Process(int(rest.partition("-")[0])).status()
        except psutil.NoSuchProcess:
            return False
        except (psutil.Error, ValueError):
            status = None
        if status in (psutil.STATUS_ZOMBIE, psutil.STATUS_STOPPED):
            return status == psutil.STATUS_STOPPED
    # On another machine, or with a process number that may have been used again.
    if (first := _touched(other)) is None:
        return False
    # The age is by the file system's clock, since those of two nodes can differ. However old it
    # seems, a few beats are awaited, as some file systems take each node's word for the time.
    age_s = max((_touched(mark) or first) - first, 0)
    deadline = time.monotonic() + max(_LEASE_S - age_s, 4 * _BEAT_S)
    while time.monotonic() < deadline:
        time.sleep(_BEAT_S / 5)
        if (now := _touched(other)) != first:
            return now is not None
    return False


def _touched(path: Path) -> float | None:
    try:
        with path.open("rb") as file:  # NFS answers a bare stat from its cache
            return os.fstat(file.fileno()).st_mtime
    except OSError as error:
        if error.errno in (errno.ENOENT, errno.ESTALE):
            return None
        return path.stat().st_mtime


def _machine() -> str:
    """A name shared by processes that can see each other. Two containers get different names."""
    name = socket.gethostname()
    with suppress(OSError):
        name += os.readlink("/proc/self/ns/pid")
        name += Path("/proc/sys/kernel/random/boot_id").read_text("ascii")
    return f"{zlib.crc32(name.encode()):08x}"
