"""The error that a user's function causes, on its way from a worker to the caller."""

import pickle
import traceback
from contextlib import suppress
from pathlib import Path
from textwrap import shorten
from types import CodeType
from typing import Any

from channels.errors import InputError
from linksim.extensions.pickling import dumps


class FunctionError(InputError):
    """A user's own function raised, or returned what it must not."""

    cause: BaseException | bytes | None = None
    """What it raised; pickled, if that was in another process."""

    def portable(self) -> "FunctionError":
        """A copy that reaches another process even if its cause cannot."""
        copy = FunctionError(str(self))
        with suppress(Exception):
            copy.cause = dumps(self.cause)
        return copy

    def for_caller(self) -> InputError:
        """The same, chained to its cause and of that type too, so that either can be caught."""
        cause, message = self.cause, str(self)
        if isinstance(cause, bytes):
            try:
                cause = pickle.loads(cause)
            except Exception:
                cause = None
        error: Any = InputError(message)
        if isinstance(cause, Exception) and not isinstance(error, type(cause)):
            methods = {
                "__module__": InputError.__module__,
                "__str__": lambda _: message,
                "__reduce__": lambda _: (InputError, (message,)),
            }
            with suppress(Exception):  # not every type can be a base
                both: Any = type("InputError", (type(cause), InputError), methods)
                error = type(cause).__new__(both)
                error.args, error.__dict__ = cause.args, dict(vars(cause))
        error.__cause__ = cause if isinstance(cause, BaseException) else None
        return error


def place(file: str, line: int | None = None) -> str:
    """A file, from the working folder if it is inside that, and a line of it."""
    with suppress(ValueError, OSError):
        file = str(Path(file).relative_to(Path.cwd()))
    return f"{file}, line {line}" if line else file


def file_of(code: CodeType, namespace: dict[str, Any]) -> str:
    """Code that has been pickled can lose its file's name, which its globals keep."""
    lost = code.co_filename.startswith("<")
    return str(namespace.get("__file__", code.co_filename)) if lost else code.co_filename


def last_line(error: BaseException, file: str) -> int | None:
    """The line of `file` that was running when `error` was raised."""
    frames = traceback.walk_tb(error.__traceback__)
    lines = [line for frame, line in frames if file_of(frame.f_code, frame.f_globals) == file]
    return lines[-1] if lines else None


def summary(error: BaseException) -> str:
    """An exception as the end of a sentence, on one line."""
    text = shorten(str(error), 400, placeholder=" …").rstrip(".")
    return f"{type(error).__name__}: {text}." if text else f"{type(error).__name__}."
