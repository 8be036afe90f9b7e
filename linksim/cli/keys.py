"""`linksim keys`"""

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
        raise InputError(f"No key mentions {word!r}. `linksim keys` lists them all.")
    for key, default, values, meaning in found:
        print(f"{key}: {values} (default {default})\n    {meaning}")
