"""Multipath around the terminals. Importing this package does not import Numba."""

from channels.fading.apply import apply_taps, require_fit, snapshot_gains
from channels.fading.models import FADING_MODELS
from channels.fading.surroundings import Surroundings

__all__ = ["FADING_MODELS", "Surroundings", "apply_taps", "require_fit", "snapshot_gains"]
