"""One drop: draw each cell's candidates, schedule them, and design each group's precoder."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from channels.base import Channel
from linksim.link.model import Link, SnrPoint
from linksim.satellites.base import FurtherCells
from linksim.satellites.design import Designer
from linksim.schemes.precoders.base import is_singular
from linksim.schemes.schedulers.request import History, Request
from linksim.transmitter.cell import ServedCell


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
    further: tuple[FurtherCells, ...] = ()
    """The further satellites that are not silent."""

    @property
    def channel(self) -> Channel:
        """To our users."""
        return self.cells[0].channel

    @property
    def users(self) -> int:
        return len(self.channel.candidates)

    @property
    def other_cells(self) -> list[ServedCell]:
        """Those with terminals other than ours, from any satellite."""
        further = (cell for one in self.further for cell in one.cells if cell.channel.rng.cell)
        return [*self.cells[1:], *further]


def draw_groups(link: Link, snrs: list[SnrPoint], drop: int) -> list[Group]:
    """The groups of a drop, which share its time equally."""
    candidates = [cell.draw(drop, link.waveform.clock()) for cell in link.all_cells]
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
    places, seen = [cell.grid_place for cell in link.cells], link.satellites.signatures
    found: list[list[np.ndarray]] = []
    for first in range(0, len(candidates), len(places)):  # each satellite schedules its own cells
        own = slice(first, first + len(places))
        found += link.scheme.groups(list(map(seen, candidates[own])), places, requests[own])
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
    cells, further = link.satellites.design(designer(link, variance[0], index), served)
    design = cells[0].design
    singular = is_singular(design.rotated(cells[0].csi), design.weights)
    return Group(index, cells, variance, singular, first, link.time_share(slots), further)


def designer(link: Link, noise_variance: float, group: int) -> Designer:
    return Designer(link.scheme.precoder, noise_variance, group, link.all_cells, link.element_limit)
