"""One drop: draw each cell's candidates, schedule them, and design each group's precoder."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from channels.streams import Streams
from linksim.link.model import Link, SnrPoint
from linksim.link.users import Users, draw_users
from linksim.modem.modulation import Modulations
from linksim.schemes.precoders.base import is_singular
from linksim.schemes.precoders.context import PrecoderContext
from linksim.schemes.precoders.design import Design
from linksim.schemes.precoders.slnr import Cells
from linksim.transmitter.thp_encoder import ThpEncoder

_NO_WEIGHT = 1e-25


@dataclass(frozen=True)
class Served:
    """The users that one cell has on the air, and the design for them."""

    users: Users
    design: Design
    channel: np.ndarray
    """[user, snapshot, element]: what the design was told."""

    def folding(self, link: Link, modulations: Modulations) -> ThpEncoder | None:
        """How its symbols are encoded, if any user has a modulo."""
        design, rng = self.design, self.users.channel.rng
        if design.modulo_order is None or not len(design.modulo_order):
            return None
        encoding = design.modulo_order, design.feedback(self.channel), design.weights
        pilot_share = 1 - link.data_symbols / link.waveform.clock().symbols
        return ThpEncoder.train(*encoding, modulations, rng, pilot_share)


@dataclass(frozen=True)
class Group:
    """Users that are served together, and the precoder designed from their reports.

    A `stream` axis has our users, and then those of each neighbour.
    """

    index: int
    rng: Streams
    cells: tuple[Served, ...]
    """Ours, then that of each neighbour that is not silent."""
    noise_variance: np.ndarray
    """[snr]"""
    steering: np.ndarray
    """[user, element], towards the true directions."""
    beams: np.ndarray
    """[snapshot, user, stream]: steering × precoder."""
    singular: bool
    first: int
    """Where it starts along a run's `user` axis."""
    time_share: float
    """Data symbols per channel use, for each of its users."""

    @property
    def users(self) -> Users:
        return self.cells[0].users

    @cached_property
    def precoder(self) -> np.ndarray:
        """[snapshot, element, stream]. The `beam` engine can do without it."""
        return _side_by_side([cell.design.weights for cell in self.cells])

    @property
    def design(self) -> Design:
        return self.cells[0].design


def draw_groups(link: Link, snrs: list[SnrPoint], drop: int) -> list[Group]:
    """The groups of a drop. A precoder that depends on the noise takes the first SNR point's.

    Our group g meets each neighbour's group g. One that has fewer starts again from its first.
    """
    candidates = [draw_users(link, drop, cell) for cell in range(len(link.cells))]
    rng = candidates[0].channel.rng
    schedules = link.scheme.groups([cell.reported for cell in candidates], link.request, rng)
    groups, first, share = [], 0, link.time_share(len(schedules[0]))
    for index, members in enumerate(schedules[0]):
        if not len(members):
            continue
        turn = [schedule[index % len(schedule)] for schedule in schedules]
        users = [cell.take(some) for cell, some in zip(candidates, turn, strict=True) if len(some)]
        variance = link.noise_variances(snrs, len(members))
        channels = [cell.reported.channel() for cell in users]
        cells = tuple(map(_powered, design_cells(link, users, channels, variance[0], index)))
        ours, steering = cells[0], cells[0].users.true.steering
        singular = is_singular(ours.design.meets(ours.channel), ours.design.weights)
        beams = beams_of(steering, cells)
        groups.append(Group(index, rng, cells, variance, steering, beams, singular, first, share))
        first += len(steering)
    return groups


def design_cells(
    link: Link, users: Sequence[Users], channels: Sequence[np.ndarray], variance: float, group: int
) -> list[Served]:
    """Each cell's design, from its `channels` [user, snapshot, element]."""
    together, plan = Cells(channels), link.scheme.precoder.plan
    return [
        Served(
            one,
            plan(channel, variance, PrecoderContext(one.channel.rng, group, (together, n))),
            channel,
        )
        for n, (one, channel) in enumerate(zip(users, channels, strict=True))
    ]


def beams_of(steering: np.ndarray, cells: Sequence[Served]) -> np.ndarray:
    """[snapshot, row, stream], for `steering` [row, element]."""
    return _side_by_side([steering @ cell.design.weights for cell in cells])


def _side_by_side(parts: list[np.ndarray]) -> np.ndarray:
    return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=2)


def _powered(cell: Served) -> Served:
    """A user with no power is not served. A singular channel leaves its users more than this."""
    weights = cell.design.weights
    powered = np.abs(weights[0, 0]) > _NO_WEIGHT  # nearly always enough to tell
    if powered.all() or (powered := np.abs(weights).max(axis=(0, 1)) > _NO_WEIGHT).all():
        return cell
    return Served(cell.users.take(powered), cell.design.take(powered), cell.channel[powered])
