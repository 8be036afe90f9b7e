"""Successive drops of a downlink, stacked in the layout of Sionna's channel models."""

import math
import threading
from typing import Any

import numpy as np

from channels.clock import FrameClock
from channels.downlink import Downlink
from channels.errors import InputError
from channels.sionna_adapter import load_sionna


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


def sionna_channel_model(
    downlink: Downlink, snapshot_s: float | None = None, precision: str | None = None
) -> Any:
    """`downlink` as a Sionna `ChannelModel`: one transmitter, and a receiver for each terminal.

    Each batch example is a new drop. `snapshot_s` is how long "snapshot" fading holds; without
    it, the whole example. The model runs eagerly and in graph mode, but not under XLA.

    >>> import channels
    >>> terminals = channels.RandomTerminals(count=2, half_width_m=75e3, max_speed_mps=30)
    >>> downlink = channels.Downlink(channels.spherical_geometry(), terminals)
    >>> model = channels.sionna_channel_model(downlink)
    >>> gain, delay_s = model(batch_size=3, num_time_steps=14, sampling_frequency=120e3)
    >>> tuple(gain.shape)  # [example, user, 1, 1, element, tap, time step]
    (3, 2, 1, 1, 256, 1, 14)
    """
    tf, phy = load_sionna()
    batches = DropBatches(downlink, snapshot_s)

    def draw(examples: Any, steps: Any, rate_hz: Any) -> tuple[np.ndarray, np.ndarray]:
        return batches.draw(int(examples), int(steps), float(rate_hz))

    class SatelliteChannel(phy.channel.ChannelModel):  # type: ignore[name-defined]
        def __call__(self, batch_size: Any, num_time_steps: Any, sampling_frequency: Any) -> Any:
            batch_size = 1 if batch_size is None else batch_size
            gain, delay_s = tf.numpy_function(
                draw, [batch_size, num_time_steps, sampling_frequency], [tf.complex64, tf.float64]
            )
            examples, steps = tf.get_static_value(batch_size), tf.get_static_value(num_time_steps)
            gain.set_shape([examples, batches.users, 1, 1, batches.elements, batches.taps, steps])
            delay_s.set_shape([examples, batches.users, 1, batches.taps])
            return tf.cast(gain, self.cdtype), tf.cast(delay_s, self.rdtype)

    return SatelliteChannel(precision=precision)
