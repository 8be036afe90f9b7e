"""The one error and the one warning that a user's input can cause."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The message names the key, file or line, and the fix."""


class InputWarning(UserWarning):
    """Input that runs, but may not mean what its author hoped."""


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or lists them all."""
    known = list(known)
    near = difflib.get_close_matches(word.lower(), known, n=1)
    return f"Did you mean {near[0]}?" if near else f"Choose from: {', '.join(known)}."
