"""A user's own functions: named, checked, guarded, and sent to workers."""

from linksim.extensions.lookup import Extensions

__all__ = ["Extensions"]
