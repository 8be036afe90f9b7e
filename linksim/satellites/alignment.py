"""The shifts in time, frequency and phase that a further satellite gives each of its streams."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from channels.base import Channel
from channels.clock import FrameClock
from channels.doppler import Doppler
from channels.satellites.model import FurtherChannel
from channels.signatures import phasors


class Shifts(NamedTuple):
    advance_samples: np.ndarray
    """[stream]: how many whole samples early each is sent."""
    early: np.ndarray
    """[stream]: and the fraction of a sample beyond that."""
    doppler: Doppler
    """What is taken off each, as at the time for which it is meant."""
    phase: np.ndarray
    """[snapshot, 1, stream]: phasors for the precoder's weights."""

    @classmethod
    def none(cls, streams: int) -> "Shifts":
        zeros = np.zeros(streams)
        return cls(zeros.astype(np.int64), zeros, Doppler(zeros, zeros), np.ones((1, 1, streams)))


@dataclass(frozen=True)
class AlignmentErrors:
    """The RMS of Gaussian errors, drawn for each satellite and each user once per drop."""

    phase_deg: float = 0.0
    timing_s: float = 0.0

    def shifts(self, first: Channel, further: FurtherChannel, clock: FrameClock) -> Shifts:
        """Those that bring each stream to its own user in step with the `first`, but for these.

        The frequency shift starts anew with each snapshot. So the phase step from one snapshot to
        the next stays in the channel, where a space-time precoder knows it and can use it.
        """
        doppler, terminals = further.doppler + -first.doppler, further.candidates
        draws = further.rng.generator("alignment").standard_normal((terminals.max() + 1, 2))
        phase, timing = draws[terminals].T
        late = timing * self.timing_s * clock.sample_rate_hz
        whole = np.ceil(late).astype(np.int64)
        cycles = phase * self.phase_deg / 360 - further.carrier_cycles
        # A timing error moves the frequency shift too, which must not pass for a phase error.
        cycles -= doppler.frequency_hz * whole / clock.sample_rate_hz
        steps = phasors(doppler.frequency_hz * clock.snapshot_spacing_s, clock.snapshots)
        weights = steps.T[:, None] * np.exp(2j * np.pi * cycles)
        return Shifts(further.delay_samples - whole, whole - late, doppler, weights)
