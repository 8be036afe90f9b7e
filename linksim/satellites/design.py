"""Design the precoders that one satellite has on the air together."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from channels.base import Channel, ChannelModel
from channels.signatures import SpaceTimeSignatures
from linksim.schemes.precoders.base import Precoder
from linksim.schemes.precoders.context import PrecoderContext
from linksim.schemes.precoders.slnr import CoChannelCells
from linksim.transmitter.cell import ServedCell

_NO_WEIGHT = 1e-25


@dataclass(frozen=True)
class Designer:
    """A precoder, with what it is told about one group."""

    precoder: Precoder
    noise_variance: float
    group: int
    models: Sequence[ChannelModel]
    """By cell."""
    element_limit: float
    has_perfect_csi: bool = False
    """For the ideal prediction, which keeps the very users that were served."""

    def signatures(self, channel: Channel) -> SpaceTimeSignatures:
        return channel.true if self.has_perfect_csi else channel.reported

    def design(
        self, channels: Sequence[Channel], csi: Sequence[np.ndarray] = ()
    ) -> list[ServedCell]:
        """Each cell's design, from its signatures or from its `csi` [user, snapshot, element]."""
        csi = csi or [self.signatures(channel).channel() for channel in channels]
        together, cells = CoChannelCells(csi), []
        for number, (channel, told) in enumerate(zip(channels, csi, strict=True)):
            rng, among = channel.rng, (together, number)
            known = PrecoderContext(
                rng, self.group, among, self.models[rng.cell], self.element_limit
            )
            design = self.precoder.plan(told, self.noise_variance, known)
            cells.append(ServedCell(channel, design, told))
        return cells

    def serve(
        self, channels: Sequence[Channel], csi: Sequence[np.ndarray] = ()
    ) -> tuple[ServedCell, ...]:
        """The same, without the users that get no power."""
        cells = self.design(channels, csi)
        return tuple(cells if self.has_perfect_csi else map(_powered, cells))


def _powered(cell: ServedCell) -> ServedCell:
    """A singular channel leaves its users more than `_NO_WEIGHT`."""
    weights = cell.design.weights
    powered = np.abs(weights[0, 0]) > _NO_WEIGHT  # nearly always enough to tell
    if powered.all() or (powered := np.abs(weights).max(axis=(0, 1)) > _NO_WEIGHT).all():
        return cell
    return ServedCell(cell.channel.take(powered), cell.design.take(powered), cell.csi[powered])
