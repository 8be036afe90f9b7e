"""One drop: draw each cell's candidates, schedule them, and design each group's precoder."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from channels.base import Channel
from linksim.link.model import Link, SnrPoint
from linksim.modem.modulation import Modulations
from linksim.schemes.precoders.base import is_singular
from linksim.schemes.precoders.context import PrecoderContext
from linksim.schemes.precoders.design import Design
from linksim.schemes.precoders.slnr import CoChannelCells
from linksim.transmitter.base import Transmitter
from linksim.transmitter.registry import build_transmitter

_NO_WEIGHT = 1e-25


@dataclass(frozen=True)
class ServedCell:
    """The users that one cell has on the air, and the design for them."""

    channel: Channel
    design: Design
    csi: np.ndarray
    """[user, snapshot, element]: the channel that the precoder was given."""

    def transmitter(self, link: Link, modulations: Modulations | None = None) -> Transmitter:
        """For the link's constellation, unless the users have other `modulations`."""
        sending = link.waveform, link.receiver.layout, modulations or {link.modulation: slice(None)}
        return build_transmitter(self.design, self.csi, *sending, self.channel.rng)


@dataclass(frozen=True)
class Group:
    """Users that are served together in one time slot, and the precoders on the air with them."""

    index: int
    cells: tuple[ServedCell, ...]
    """Ours, then that of each neighbour that is not silent."""
    noise_variance: np.ndarray
    """[snr]"""
    singular: bool
    first: int
    """Where it starts along a run's `user` axis."""
    time_share: float
    """Data symbols per channel use, for each of its users."""

    @property
    def channel(self) -> Channel:
        """To our users."""
        return self.cells[0].channel

    @property
    def users(self) -> int:
        return len(self.channel.candidates)


def draw_groups(link: Link, snrs: list[SnrPoint], drop: int) -> list[Group]:
    """The groups of a drop. A precoder that depends on the noise takes the first SNR point's.

    Our group g meets each neighbour's group g. One that has fewer starts again from its first.
    """
    candidates = [cell.draw(drop, link.waveform.clock()) for cell in link.cells]
    reported = [channel.reported for channel in candidates]
    places = [cell.grid_place for cell in link.cells]
    schedules = link.scheme.groups(reported, places, link.request, candidates[0].rng)
    groups, first, share = [], 0, link.time_share(len(schedules[0]))
    for index, members in enumerate(schedules[0]):
        if not len(members):
            continue
        slot = [schedule[index % len(schedule)] for schedule in schedules]
        served = [cell.take(some) for cell, some in zip(candidates, slot, strict=True) if len(some)]
        variance = link.noise_variances(snrs, len(members))
        csi = [channel.reported.channel() for channel in served]
        cells = tuple(map(_powered, design_cells(link, served, csi, variance[0], index)))
        design = cells[0].design
        singular = is_singular(design.rotated(cells[0].csi), design.weights)
        groups.append(Group(index, cells, variance, singular, first, share))
        first += groups[-1].users
    return groups


def design_cells(
    link: Link, channels: Sequence[Channel], csi: Sequence[np.ndarray], variance: float, group: int
) -> list[ServedCell]:
    """Each cell's design, from its `csi` [user, snapshot, element]."""
    together, cells = CoChannelCells(csi), []
    for number, (channel, told) in enumerate(zip(channels, csi, strict=True)):
        rng = channel.rng
        context = PrecoderContext(
            rng, group, (together, number), link.cells[rng.cell], link.element_limit
        )
        cells.append(ServedCell(channel, link.scheme.precoder.plan(told, variance, context), told))
    return cells


def _powered(cell: ServedCell) -> ServedCell:
    """A user with no power is not served. A singular channel leaves its users more than this."""
    weights = cell.design.weights
    powered = np.abs(weights[0, 0]) > _NO_WEIGHT  # nearly always enough to tell
    if powered.all() or (powered := np.abs(weights).max(axis=(0, 1)) > _NO_WEIGHT).all():
        return cell
    return ServedCell(cell.channel.take(powered), cell.design.take(powered), cell.csi[powered])
