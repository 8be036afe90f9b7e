"""Warn of keys that are set, but that other keys leave without effect."""

import warnings

from channels.errors import InputWarning
from linksim.scenario.base import Section


def changed(section: Section, *names: str) -> list[str]:
    """The keys that differ from their defaults. A stored scenario spells out every key."""
    fields = type(section).model_fields
    return [name for name in names if getattr(section, name) != fields[name].default]


def warn_unused(section: Section, when: str, *names: str) -> None:
    if unused := changed(section, *names):
        table = type(section).__name__.removesuffix("Keys").lower()
        keys = ", ".join(f"{table}.{name}" for name in unused)
        verb = "has" if len(unused) == 1 else "have"
        warnings.warn(f"{keys} {verb} no effect {when}.", InputWarning, stacklevel=3)
