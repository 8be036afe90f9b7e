"""Assigned phases: each terminal replaces its own Doppler by a rotation that it is given."""

from dataclasses import dataclass, replace

import numpy as np

from channels.base import EffectiveChannel
from channels.signatures import phasors
from linksim.receiver.base import Genie, Receiver, ReceiverWrapper, Reception
from linksim.schemes.precoders.design import Design
from linksim.transmitter.base import DesignedTransmitter


@dataclass(frozen=True)
class PhaseRotationTransmitter(DesignedTransmitter):
    """The satellite sends as a linear transmitter does, with weights made for the rotations."""

    @staticmethod
    def applies(design: Design) -> bool:
        return design.turn_cycles is not None

    def match(self, receiver: Receiver, doppler: np.ndarray) -> Receiver:
        return RotatingReceiver.around(self.inner.match(receiver, doppler), self._rotation(doppler))

    def effective(self, channel: EffectiveChannel, doppler: np.ndarray) -> EffectiveChannel:
        gain, beams = self.inner.effective(channel, doppler)
        return EffectiveChannel(gain * self._rotation(doppler), beams)

    def _rotation(self, doppler: np.ndarray) -> np.ndarray:
        assert self.design.turn_cycles is not None
        return phasors(self.design.turn_cycles, doppler.shape[1]) * doppler.conj()


@dataclass(frozen=True)
class RotatingReceiver(ReceiverWrapper):
    """It rotates each snapshot before they are combined, so it needs them apart."""

    rotation: np.ndarray
    """[user, snapshot] phasors."""

    @property
    def sums_snapshots(self) -> bool:
        return False

    def align(self, samples: np.ndarray) -> np.ndarray:
        lengths = np.diff(self.clock.snapshot_edges())
        return samples * np.repeat(self.rotation.astype(np.complex64), lengths, axis=1)

    def own_doppler(self, samples: np.ndarray) -> np.ndarray:
        return self.inner.own_doppler(
            self.align(samples) if self.estimates_doppler_first else samples
        )

    def recover(self, branches: np.ndarray, genie: Genie) -> Reception:
        rotation = self.rotation.astype(np.complex64)[..., None]
        if genie.noiseless is not None:
            genie = replace(genie, noiseless=genie.noiseless * rotation)
        found = self.inner.recover(branches * rotation, genie)
        return replace(found, weights=found.weights * self.rotation.conj()[:, None])
