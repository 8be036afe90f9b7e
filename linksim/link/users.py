"""The terminals of a drop, as they are and as they report themselves."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from channels.channel import Channel
from channels.doppler import Doppler
from linksim.link.model import Link
from linksim.schemes.signatures import Signatures


@dataclass(frozen=True)
class Users:
    """Some terminals of a drop, as they are and as they are believed to be."""

    true: Signatures
    reported: Signatures
    channel: Channel
    ephemeris: Doppler
    """The part of the channel's Doppler that the terminal removes before its matched filter."""

    @cached_property
    def residual(self) -> Doppler:
        """What is left: the user's signature."""
        return self.channel.doppler + -self.ephemeris

    @property
    def candidates(self) -> np.ndarray:
        """[user]: each one's number in the drop."""
        return self.channel.scattering.candidate

    def take(self, users: np.ndarray) -> "Users":
        true = self.true.take(users)
        return Users(
            true,
            true if self.reported is self.true else self.reported.take(users),
            self.channel.take(users),
            self.ephemeris.take(users),
        )


def draw_users(link: Link, drop: int, cell: int = 0) -> Users:
    """All the candidates of a drop, in one cell. They are the same under every scheme."""
    downlink = link.cells[cell]
    now, channel = downlink.draw(drop)
    snapshot_s, rng = link.waveform.clock().snapshot_s, channel.rng
    ephemeris = link.csi.ephemeris(now, rng)
    residual_hz = now.doppler_hz + (now.satellite_doppler_hz - ephemeris.frequency_hz)
    true = Signatures(
        link.array, link.snapshots, now.spatial_frequency, residual_hz * snapshot_s, channel.gain
    )
    direction, reported_hz = link.csi.report(downlink, now, rng)
    reported = true
    if not (direction is now.spatial_frequency and np.array_equal(reported_hz, residual_hz)):
        reported = replace(
            true, spatial_frequency=direction, doppler_cycles=reported_hz * snapshot_s
        )
    return Users(true, reported, channel, ephemeris)
