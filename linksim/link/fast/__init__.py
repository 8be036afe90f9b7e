"""Shortcuts: faster ways through runs of the signal path's stages, to the same symbols.

Each says which stages it replaces, and when it applies. Tests hold each to the plain path.
"""

from linksim.link.fast.selection import FastPath

__all__ = ["FastPath"]
