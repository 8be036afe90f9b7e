"""The error and the warning of `channels`, which `linksim` raises too."""

from channels.errors import InputError, InputWarning

__all__ = ["InputError", "InputWarning"]
