"""The signal path, with each run of stages replaced by the first shortcut that applies."""

from typing import Any

import numpy as np

from linksim.link import path
from linksim.link.fast.base import Shortcut
from linksim.link.fast.blockwise import BlockwiseOfdm, BlockwiseSingleCarrier
from linksim.link.fast.fused_ofdm import FusedOfdm
from linksim.link.fast.fused_single_carrier import FusedSingleCarrier
from linksim.link.fast.separate_noise import SeparateNoise, SeparateSingleCarrierNoise
from linksim.link.frame import Frame
from linksim.link.payload import Payload
from linksim.receiver.base import Reception

SHORTCUTS: list[type[Shortcut]] = [
    FusedSingleCarrier,
    FusedOfdm,
    BlockwiseSingleCarrier,
    BlockwiseOfdm,
    SeparateSingleCarrierNoise,
    SeparateNoise,
]


class FastPath:
    """Sends the frames of one group."""

    def __init__(self, payload: Payload) -> None:
        waveform = type(payload.link.waveform)
        self._shortcuts = [kind(payload) for kind in SHORTCUTS if waveform in kind.waveforms]

    def send(self, frame: Frame) -> Reception:
        """The frame's data, through the whole path."""
        return path.send(frame, frame.data, self.shorten(frame, path.STAGES))

    def between(self, first: path.Stage, end: path.Stage, frame: Frame, signal: np.ndarray) -> Any:
        """`signal` through the stages from `first` up to, but not including, `end`."""
        stages = path.STAGES[path.STAGES.index(first) : path.STAGES.index(end)]
        return path.send(frame, signal, self.shorten(frame, stages))

    def shorten(self, frame: Frame, stages: list[path.Stage]) -> list[path.Stage]:
        """`stages`, with shortcuts in place of the runs that they replace."""
        stages = list(stages)
        for shortcut in self._shortcuts:
            if shortcut.replaces[0] in stages:
                first = stages.index(shortcut.replaces[0])
                run = slice(first, first + len(shortcut.replaces))
                if stages[run] == shortcut.replaces and shortcut.applies(frame):
                    stages[run] = [shortcut]
        return stages
