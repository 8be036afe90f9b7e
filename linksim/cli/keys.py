"""`linksim keys`"""

import re
from difflib import get_close_matches
from typing import Annotated

import typer

from channels.errors import InputError


def keys(
    word: Annotated[str, typer.Argument(help="Show only the keys that mention this.")] = "",
) -> None:
    """List the scenario's keys, with their defaults, values and meanings."""
    from linksim.scenario.reference import entries

    found = [entry for entry in entries() if word.lower() in " ".join(entry).lower()]
    if not found:
        names = [entry.key for entry in entries()]
        parts = [part for name in names for part in re.split(r"[._]", name)]
        near = get_close_matches(word.lower(), names + parts, n=1, cutoff=0.75)
        hint = f"Did you mean {near[0]}? " if near else ""
        raise InputError(f"No key mentions {word!r}. {hint}`linksim keys` lists them all.")
    for key, default, values, meaning in found:
        print(f"{key}: {values} (default {default})\n    {meaning}")
