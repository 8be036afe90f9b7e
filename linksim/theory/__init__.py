"""Predictions to lay over measurements. Nothing here sees a sample."""

from linksim.theory.regimes import OperatingPoint, operating_point

__all__ = ["OperatingPoint", "operating_point"]
