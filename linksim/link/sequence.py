"""A group's frames, one after another.

A further satellite's stream reaches most users early or late. They then hear frames other than the
one that is measured, so those must be known too.
"""

from collections.abc import Callable

import numpy as np

from linksim.link.payload import Payload
from linksim.modem.symbols import random_symbols


class FrameSequence:
    """`send` gives the data of each of `frames`, and is asked once for each, in order.

    The frames before and after them carry filler, which nobody counts.
    """

    def __init__(self, payload: Payload, frames: range, send: Callable[[int], np.ndarray]) -> None:
        self._payload, self._frames, self._send = payload, frames, send
        self._next, self._sent = frames.start, dict[int, np.ndarray]()
        self._kept = 1 + 2 * payload.reach_frames

    def data(self, frame: int) -> np.ndarray:
        """[user, data symbol]"""
        if frame not in self._frames:
            return self._filler(frame)
        while self._next <= frame:
            self._sent[self._next] = self._send(self._next)
            self._sent.pop(self._next - self._kept, None)
            self._next += 1
        return self._sent[frame]

    def streams(self, frame: int) -> np.ndarray:
        """[stream, symbol], as the first satellite sends them."""
        payload = self._payload
        return payload.transmitter.encode(self.data(frame), payload.pilots(frame), frame)

    def _filler(self, frame: int) -> np.ndarray:
        link, group = self._payload.link, self._payload.group
        data = np.empty((group.users, link.data_symbols), np.complex64)
        for modulation, some in self._payload.transmitter.modulations.items():
            names = group.channel.rng, "filler", frame, group.index
            data[some] = random_symbols(modulation, data.shape, *names)[some]
        return data
