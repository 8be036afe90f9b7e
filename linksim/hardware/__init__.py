"""Payload and terminal hardware: what a Gram formula cannot see."""

from linksim.hardware.build import build_hardware
from linksim.hardware.chain import Hardware

__all__ = ["Hardware", "build_hardware"]
