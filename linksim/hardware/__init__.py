"""Payload and terminal hardware: what a Gram formula cannot see."""

from linksim.hardware.chain import Hardware, build_hardware

__all__ = ["Hardware", "build_hardware"]
