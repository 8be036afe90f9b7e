"""The receiver that knows only its pilots and its constellation."""

from linksim.estimation.passes import Estimate, estimate

__all__ = ["Estimate", "estimate"]
