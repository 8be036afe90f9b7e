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
from linksim.schemes.schedulers.request import History, Request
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
    """The groups of a drop, which share its time equally."""
    candidates = [cell.draw(drop, link.waveform.clock()) for cell in link.cells]
    slots = schedule(link, candidates, snrs)
    groups, first = [], 0
    for index, members in enumerate(slots):
        if group := form_group(link, candidates, members, snrs, index, first, len(slots)):
            groups.append(group)
            first += group.users
    return groups


def schedule(
    link: Link,
    candidates: Sequence[Channel],
    snrs: list[SnrPoint],
    interval: int = 0,
    delivered_bits: np.ndarray | None = None,
) -> list[list[np.ndarray]]:
    """For each time slot, whom each cell serves. `delivered_bits` is [cell, candidate].

    Our group g meets each neighbour's group g. One that has fewer starts again from its first.
    """
    rng, request = candidates[0].rng, link.request
    asked = request.served, request.alpha, request.slots, rng.drop, rng.seed
    requests = [Request(*asked, cell) for cell in range(len(candidates))]
    if link.scheme.is_over_time:
        served = link.scheme.group_size(request) or request.served
        variance = float(link.noise_variances(snrs, served)[0])
        shape = len(candidates), link.candidates
        delivered = np.zeros(shape) if delivered_bits is None else delivered_bits.copy()
        requests = [
            Request(served, *asked[1:], cell, History(interval, bits, variance))
            for cell, bits in enumerate(delivered)
        ]
    places = [cell.grid_place for cell in link.cells]
    found = link.scheme.groups([channel.reported for channel in candidates], places, requests)
    return [[groups[slot % len(groups)] for groups in found] for slot in range(len(found[0]))]


def form_group(
    link: Link,
    candidates: Sequence[Channel],
    members: Sequence[np.ndarray],
    snrs: list[SnrPoint],
    index: int,
    first: int = 0,
    slots: int = 1,
) -> Group | None:
    """Design the precoders for each cell's `members`. None if our cell has none.

    A precoder that depends on the noise takes the first SNR point's.
    """
    if not len(members[0]):
        return None
    served = [cell.take(some) for cell, some in zip(candidates, members, strict=True) if len(some)]
    variance = link.noise_variances(snrs, len(members[0]))
    csi = [channel.reported.channel() for channel in served]
    cells = tuple(map(_powered, design_cells(link, served, csi, variance[0], index)))
    design = cells[0].design
    singular = is_singular(design.rotated(cells[0].csi), design.weights)
    return Group(index, cells, variance, singular, first, link.time_share(slots))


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
