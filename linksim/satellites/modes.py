"""The three ways in which several satellites serve a cell."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from channels.base import Channel, ChannelModel, EffectiveChannel, FrameChannel
from channels.clock import FrameClock
from channels.satellites.model import FurtherChannel, SatellitesChannel
from channels.satellites.signatures import StackedSignatures
from channels.signatures import SpaceTimeSignatures
from linksim.satellites.alignment import AlignmentErrors, Shifts
from linksim.satellites.base import Designs, FurtherCells, Satellites, needs_linear_precoder
from linksim.satellites.design import Designer
from linksim.satellites.further import CooperatingSatellite, FurtherSatellite, InterferingSatellite
from linksim.satellites.sum_channel import SumOverSatellites, asynchronous_sum, synchronous_sum
from linksim.schemes.precoders.design import Design
from linksim.transmitter.cell import Radio, ServedCell


@dataclass(frozen=True)
class Several(Satellites):
    further: tuple[ChannelModel, ...]
    """From each further satellite to our terminals."""

    @property
    def count(self) -> int:  # type: ignore[override]
        return 1 + len(self.further)

    def during(
        self, first: FrameChannel, further: Sequence[FurtherSatellite], clock: FrameClock
    ) -> FrameChannel:
        return SumOverSatellites(first, further, clock) if further else first


@dataclass(frozen=True)
class Interfering(Several):
    """Each further satellite schedules and precodes for terminals of its own."""

    cells: tuple[ChannelModel, ...] = ()

    def design(self, designer: Designer, served: Sequence[Channel]) -> Designs:
        by_satellite = [
            [one for one in served if one.rng.satellite == number] for number in range(self.count)
        ]
        cells = designer.serve(by_satellite[0])
        further = zip(by_satellite[1:], _further(cells[0].channel), strict=True)
        return cells, tuple(FurtherCells(designer.serve(own), to) for own, to in further if own)

    def on_air(
        self, link: Radio, first: Channel, further: Sequence[FurtherCells], group: int
    ) -> tuple[FurtherSatellite, ...]:
        return tuple(
            InterferingSatellite(link, *one, group, first, Shifts.none(_streams(one.cells)))
            for one in further
        )

    def ideal(
        self, first: EffectiveChannel, further: Sequence[FurtherSatellite]
    ) -> EffectiveChannel:
        if not further:
            return first
        clock = further[0].waveform.clock()
        gains = [np.outer(one.channel.true.gain, np.ones(clock.snapshots)) for one in further]
        return asynchronous_sum(first, further, gains, clock)


@dataclass(frozen=True)
class Cooperating(Several):
    """All send our users' data, and shift each stream to reach its own user in step."""

    errors: AlignmentErrors
    unpredicted: str = ""

    def on_air(
        self, link: Radio, first: Channel, further: Sequence[FurtherCells], group: int
    ) -> tuple[FurtherSatellite, ...]:
        shifts, clock = self.errors.shifts, link.waveform.clock()
        return tuple(
            CooperatingSatellite(link, *one, group, first, shifts(first, one.channel, clock))
            for one in further
        )

    def ideal(
        self, first: EffectiveChannel, further: Sequence[FurtherSatellite]
    ) -> EffectiveChannel:
        return synchronous_sum(first, further)


@dataclass(frozen=True)
class Coherent(Cooperating):
    """Each precodes alone, for the users whom the first one picks."""

    def design(self, designer: Designer, served: Sequence[Channel]) -> Designs:
        (ours,) = designer.serve(served)
        phase, further = _own_phase(_linear(ours, "coherent")), []
        for model, channel in zip(self.further, _further(ours.channel), strict=True):
            (cell,) = replace(designer, models=[model]).design([channel])
            weights = cell.design.weights * np.exp(1j * (phase - _own_phase(cell)))
            further.append(FurtherCells((replace(cell, design=Design(weights)),), channel))
        return (ours,), tuple(further)


@dataclass(frozen=True)
class Stacked(Cooperating):
    """One scheduler and one precoder see all the arrays as one."""

    @property
    def arrays_per_precoder(self) -> int:  # type: ignore[override]
        return self.count

    def signatures(self, candidates: Channel) -> SpaceTimeSignatures:
        return StackedSignatures([one.reported for one in (candidates, *_further(candidates))])

    def design(self, designer: Designer, served: Sequence[Channel]) -> Designs:
        count, limit = self.count, designer.element_limit
        parts = [designer.signatures(one) for one in (served[0], *_further(served[0]))]
        # A precoder works with a total power of 1, and these have `count`.
        joint = replace(
            designer, noise_variance=designer.noise_variance / count, element_limit=limit / count
        )
        (whole,) = joint.serve(served, [StackedSignatures(parts).channel()])
        weights = _linear(whole, "stacked").design.weights
        power = np.vecdot(weights, weights).real.reshape(len(weights), count, -1)
        scale = 1 / power.sum(axis=2).mean(axis=0).max()
        if designer.precoder.knows_element_limit:
            scale = min(scale, limit / power.max())
        further = _further(whole.channel)
        designs = map(Design, np.split(weights * np.sqrt(scale), count, axis=1))
        csi = np.split(whole.csi, count, axis=2)
        ours, *others = map(ServedCell, (whole.channel, *further), designs, csi)
        return (ours,), tuple(map(FurtherCells, [(cell,) for cell in others], further))


def _linear(cell: ServedCell, mode: str) -> ServedCell:
    if cell.design.modulo_order is not None or cell.design.turn_cycles is not None:
        raise needs_linear_precoder(mode, "a precoder of yours")
    return cell


def _streams(cells: Sequence[ServedCell]) -> int:
    return sum(cell.design.weights.shape[2] for cell in cells)


def _further(channel: Channel) -> tuple[FurtherChannel, ...]:
    assert isinstance(channel, SatellitesChannel)
    return channel.further


def _own_phase(cell: ServedCell) -> np.ndarray:
    """[user]: the phase at which each one's own stream arrives along the line of sight."""
    return np.angle(np.einsum("klm,lmk->k", cell.channel.true.channel(), cell.design.weights))
