"""Hand each channel file to local worker processes once, however many calls use it."""

import pickle
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir
from typing import Any

from channels.errors import InputError
from channels.files.channel_file import ChannelFile


@dataclass(frozen=True)
class _OnDisk:
    """Its pickle holds only the path, and loads as the channel file."""

    path: Path

    def __reduce__(self) -> tuple[Any, ...]:
        return _load, (self.path,)


@cache
def _load(path: Path) -> ChannelFile:
    with path.open("rb") as stored:
        return pickle.load(stored)


@contextmanager
def shared_on_disk() -> Iterator[Callable[[ChannelFile], _OnDisk]]:
    """Gives a function that keeps a file in a private temporary folder until the context ends."""
    lock = threading.Lock()

    @cache
    def write(file: ChannelFile) -> _OnDisk:
        try:
            path = Path(folders.enter_context(TemporaryDirectory(prefix="linksim-")), "channel")
            with path.open("wb") as stored:
                pickle.dump(file, stored, protocol=5)
        except OSError as error:
            raise InputError(
                f"Workers get channel.file through {gettempdir()}, which cannot take it: "
                f"{error.strerror}. Set TMPDIR to a folder with room."
            ) from None
        return _OnDisk(path)

    def share(file: ChannelFile) -> _OnDisk:
        with lock:
            return write(file)

    with ExitStack() as folders:
        yield share
