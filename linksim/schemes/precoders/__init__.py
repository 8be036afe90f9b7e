"""Precoders: from the reported channel of a group to its antenna weights."""

from linksim.schemes.precoders.base import PRECODERS, Precoder

__all__ = ["PRECODERS", "Precoder"]
