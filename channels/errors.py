"""The one error and the one warning that a user's input can cause."""

import difflib
import re
from collections.abc import Iterable


class InputError(ValueError):
    """Bad input, as a `ValueError`. The message names the key, file or line, and the fix.

    >>> import channels
    >>> try:
    ...     channels.paper_geometry(altitude_km=-600)
    ... except channels.InputError as error:
    ...     print(error)
    altitude_km = -600 must be above 0.
    """


class InputWarning(UserWarning):
    """A warning of input that runs, but may not mean what its author hoped.

    Python's own filters can silence it, or turn it into an error:

    >>> import warnings, channels, pandas as pd
    >>> pd.DataFrame({"x_km": [1], "y_km": [2], "tonnage": [300]}).to_csv("ships.csv", index=False)
    >>> with warnings.catch_warnings(action="error", category=channels.InputWarning):
    ...     channels.read_terminals("ships.csv")
    Traceback (most recent call last):
    channels.errors.InputWarning: ...
    """


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or lists them all."""
    known = list(known)
    # The same parts in another order, as in qam16, are nearer than any misspelling.
    near = [name for name in known if _parts(name) == _parts(word)]
    near = near or difflib.get_close_matches(word.lower(), known, n=1)
    return f"Did you mean {near[0]}?" if near else f"Choose from: {', '.join(known)}."


def _parts(word: str) -> list[str]:
    return sorted(re.findall(r"\d+|[^\W\d_]+", word.lower()))
