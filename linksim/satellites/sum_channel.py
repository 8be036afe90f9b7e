"""One frame's channel as a sum over satellites, in the form that predictions and the genie take."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from channels.base import EffectiveChannel, FrameChannel
from channels.clock import FrameClock
from channels.signatures import phasors
from linksim.satellites.further import FurtherSatellite


@dataclass(frozen=True)
class SumOverSatellites(FrameChannel):
    """`propagate` carries the first satellite's samples. Each further one sends its own."""

    first: FrameChannel
    further: Sequence[FurtherSatellite]
    clock: FrameClock

    def propagate(self, samples: np.ndarray) -> np.ndarray:
        return self.first.propagate(samples)

    def effective(self, beams: np.ndarray) -> EffectiveChannel:
        return asynchronous_sum(self.first.effective(beams), self.further, self._gains, self.clock)

    def frequency_response(
        self, beams: np.ndarray, offsets_hz: np.ndarray
    ) -> list[EffectiveChannel]:
        """Each user's own stream has its response. The further ones' interference is taken flat."""
        silent = self.first.effective(np.zeros_like(beams))
        ones, rest = asynchronous_sum(silent, self.further, self._gains, self.clock)
        own = np.eye(*rest.shape[1:])
        terms = [EffectiveChannel(ones * np.ones((len(offsets_hz), 1, 1)), rest * (1 - own))]
        terms += self.first.frequency_response(beams, offsets_hz)
        for one in filter(lambda one: one.sends_our_data, self.further):
            cycles = one.offsets.phase_cycles.diagonal()
            cycles = cycles - np.outer(offsets_hz, one.offsets.late_s.diagonal())
            delay = np.exp(2j * np.pi * cycles)[..., None]
            wanted = one.shifted_beams * np.eye(len(own))
            for gain, part in one.during(self.clock).frequency_response(wanted, offsets_hz):
                terms.append(EffectiveChannel(gain * delay, part))
        return [EffectiveChannel(gain, _widened(part, own.shape[1])) for gain, part in terms]

    @property
    def is_flat(self) -> bool:
        """A user's own stream that comes out of step is an echo."""
        cooperating = [one for one in self.further if one.sends_our_data]
        return self.first.is_flat and all(
            one.during(self.clock).is_flat and not one.offsets.late_s.diagonal().any()
            for one in cooperating
        )

    @property
    def is_block_fading(self) -> bool:
        return self.first.is_block_fading

    @property
    def _gains(self) -> list[np.ndarray]:
        return [one.during(self.clock).effective(one.beams).gain for one in self.further]


def synchronous_sum(
    first: EffectiveChannel, further: Sequence[FurtherSatellite]
) -> EffectiveChannel:
    """The lines of sight, as if every stream reached every user in step."""
    beams, clock = first.gain.T[..., None] * first.beams, further[0].waveform.clock()
    for one in further:
        steps = phasors(one.doppler.frequency_hz * clock.snapshot_spacing_s, clock.snapshots)
        true = one.channel.true
        beams = beams + (true.gain[:, None] * steps).T[..., None] * one.beams_towards(true.steering)
    return EffectiveChannel(np.ones(steps.shape, complex), beams)


def asynchronous_sum(
    first: EffectiveChannel,
    further: Sequence[FurtherSatellite],
    gains: Sequence[np.ndarray],
    clock: FrameClock,
) -> EffectiveChannel:
    """The streams as they really arrive, for each further satellite's `gains` [user, snapshot].

    What comes in step with a stream of the first satellite is added to that stream's column. The
    rest is interference with a covariance over the snapshots, whose square root gives new columns.
    """
    from linksim.satellites.asynchronous import in_step_and_rest

    in_step, covariance = in_step_and_rest(further, gains, clock)
    beams = np.multiply(first.gain.T[..., None], first.beams, dtype=complex)
    beams[..., : in_step.shape[2]] += in_step
    powers, vectors = np.linalg.eigh(covariance)
    root = (vectors * np.sqrt(np.maximum(powers, 0))[:, None]).swapaxes(0, 1)
    ones = np.ones((len(covariance), clock.snapshots), complex)
    return EffectiveChannel(ones, np.concatenate([beams, root], axis=2))


def _widened(beams: np.ndarray, streams: int) -> np.ndarray:
    return np.pad(beams, ((0, 0), (0, 0), (0, streams - beams.shape[2])))
