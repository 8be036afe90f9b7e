"""The one error and the one warning that a user's input can cause."""

import difflib
import re
from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The message names the key, file or line, and the fix."""


class InputWarning(UserWarning):
    """Input that runs, but may not mean what its author hoped."""


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or lists them all."""
    known = list(known)
    # The same parts in another order, as in qam16, are nearer than any misspelling.
    near = [name for name in known if _parts(name) == _parts(word)]
    near = near or difflib.get_close_matches(word.lower(), known, n=1)
    return f"Did you mean {near[0]}?" if near else f"Choose from: {', '.join(known)}."


def _parts(word: str) -> list[str]:
    return sorted(re.findall(r"\d+|[^\W\d_]+", word.lower()))
