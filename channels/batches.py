"""Successive drops of a downlink, stacked in the layout of Sionna's channel models."""

import math
import threading

import numpy as np

from channels.clock import FrameClock
from channels.downlink import Downlink
from channels.errors import InputError


class DropBatches:
    """Gives each batch example a new drop, counting from 0."""

    def __init__(self, downlink: Downlink, snapshot_s: float | None = None) -> None:
        if snapshot_s is not None and not snapshot_s > 0:
            raise InputError(f"snapshot_s = {snapshot_s} must be above 0.")
        self.downlink, self.snapshot_s = downlink, snapshot_s
        self.next_drop = 0
        self._lock = threading.Lock()
        self.users, self.elements = len(downlink.terminals), downlink.array.elements
        self.taps = self._response(0, 1, 1e6)[1].shape[1]

    def draw(self, examples: int, steps: int, rate_hz: float) -> tuple[np.ndarray, np.ndarray]:
        """Gains [example, user, 1, 1, element, tap, step] and delays [example, user, 1, tap]."""
        with self._lock:
            first, self.next_drop = self.next_drop, self.next_drop + examples
        gain = np.empty((examples, self.users, self.elements, self.taps, steps), np.complex64)
        delay_s = np.empty((examples, self.users, self.taps))
        for example in range(examples):
            gain[example], delay_s[example] = self._response(first + example, steps, rate_hz)
        return gain[:, :, None, None], delay_s[:, :, None]

    def _response(self, drop: int, steps: int, rate_hz: float) -> tuple[np.ndarray, np.ndarray]:
        length = steps
        if self.snapshot_s is not None:
            length = min(max(round(self.snapshot_s * rate_hz), 1), steps)
        clock = FrameClock(rate_hz, length, math.ceil(steps / length))
        gain, delay_s = self.downlink.impulse_response(clock, drop)
        return gain[..., :steps], delay_s
