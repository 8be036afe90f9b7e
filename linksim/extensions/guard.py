"""A wrapper that turns any fault of a user's function into one message."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from linksim.extensions.contracts import Breach
from linksim.extensions.failure import FunctionError, file_of, last_line, place, summary
from linksim.extensions.pickling import dumps


@dataclass(frozen=True, eq=False)
class Guarded:
    function: Callable
    contract: Callable[..., Any]
    title: str
    """Such as: the precoder "mine"."""

    @property
    def __wrapped__(self) -> Callable:
        return self.function

    @property
    def summary(self) -> str:
        """The first line of the function's docstring."""
        function = inspect.unwrap(self.function)
        while isinstance(function, partial):
            function = inspect.unwrap(function.func)
        text = function.__doc__
        return text.strip().partition("\n")[0][:300] if isinstance(text, str) else ""

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        try:
            function = partial(self.function, **keywords) if keywords else self.function
            return self.contract(function, *arguments)
        except Breach as breach:
            raise FunctionError(f"{self.label()} {breach}") from None
        except (Exception, SystemExit) as cause:
            message = f"{self.label(cause)} raised {summary(cause)}"
            if isinstance(cause, ModuleNotFoundError):
                message += " Install it or, if it is beside a plug-in, import it at the top."
            error = FunctionError(message)
            error.cause = cause
            raise error from cause

    def __getstate__(self) -> dict[str, Any]:
        # A trial, since a failure in the pickle of the whole job would not say whose it is.
        try:
            dumps(self.function)
        except Exception as cause:
            raise FunctionError(
                f"{self.label()} cannot be sent to workers: {summary(cause)} Make that object "
                "inside the function, or run on threads."
            ) from cause
        return vars(self)

    def label(self, cause: BaseException | None = None) -> str:
        """The file, the line of `cause` or else of the definition, and the function's names."""
        function: Any = self.function
        while isinstance(function, partial):
            function = function.func
        name = getattr(function, "__name__", type(function).__name__)
        function = inspect.unwrap(function)
        body = function if inspect.isroutine(function) else type(function).__call__
        if (code := getattr(body, "__code__", None)) is None:
            return f"{self.title[0].upper()}{self.title[1:]} ({name})"
        file = file_of(code, getattr(body, "__globals__", {}))
        line = last_line(cause, file) if cause is not None else None
        return f"{place(file, line or code.co_firstlineno)}: {self.title} ({name})"
