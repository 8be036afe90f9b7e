"""One drop: draw the candidates, schedule them, and design each group's precoder."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from channels.channel import Channel
from channels.doppler import Doppler
from channels.streams import Streams
from linksim.link.model import Level, Link
from linksim.schemes.occasion import Occasion
from linksim.schemes.precoders import is_singular
from linksim.schemes.signatures import Signatures

_NO_WEIGHT = 1e-25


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


@dataclass(frozen=True)
class Group:
    """Users that are served together, and the precoder designed from their reports."""

    index: int
    streams: Streams
    users: Users
    noise_variance: np.ndarray
    """[level]"""
    precoder: np.ndarray
    """[snapshot, element, user]"""
    steering: np.ndarray
    """[user, element], towards the true directions."""
    beams: np.ndarray
    """[snapshot, receiving user, sending user]: steering × precoder."""
    singular: bool
    first: int
    """Where it starts along a run's `user` axis."""


def draw_groups(link: Link, levels: list[Level], drop: int) -> list[Group]:
    """The groups of a drop. A precoder that depends on the noise takes the first level's."""
    candidates = draw_users(link, drop)
    streams = candidates.channel.streams
    groups, first = [], 0
    for index, members in enumerate(link.scheme.groups(candidates.reported, link.request, streams)):
        users = candidates.take(members)
        noise_variance = link.noise_variances(levels, len(members))
        channel = users.reported.channel()
        precoder = link.scheme.precoder(channel, noise_variance[0], Occasion(streams, index))
        if not (powered := _has_power(precoder)).all():
            users, channel, precoder = users.take(powered), channel[powered], precoder[..., powered]
        steering = users.true.steering
        beams, singular = steering @ precoder, is_singular(channel, precoder)
        groups.append(
            Group(index, streams, users, noise_variance, precoder, steering, beams, singular, first)
        )
        first += len(channel)
    return groups


def _has_power(precoder: np.ndarray) -> np.ndarray:
    """[user]. The rest are not served. A singular channel leaves its users more than this."""
    powered = np.abs(precoder[0, 0]) > _NO_WEIGHT  # nearly always enough to tell
    return powered if powered.all() else np.abs(precoder).max(axis=(0, 1)) > _NO_WEIGHT


def draw_users(link: Link, drop: int) -> Users:
    """All the candidates of a drop. They are the same under every scheme."""
    now, channel = link.downlink.draw(drop)
    snapshot_s, streams = link.waveform.clock().snapshot_s, channel.streams
    ephemeris = link.csi.ephemeris(now, streams)
    residual_hz = now.doppler_hz + (now.satellite_doppler_hz - ephemeris.frequency_hz)
    true = Signatures(
        link.array, link.snapshots, now.spatial_frequency, residual_hz * snapshot_s, channel.gain
    )
    direction, reported_hz = link.csi.report(link.downlink, now, streams)
    reported = true
    if not (direction is now.spatial_frequency and np.array_equal(reported_hz, residual_hz)):
        reported = replace(
            true, spatial_frequency=direction, doppler_cycles=reported_hz * snapshot_s
        )
    return Users(true, reported, channel, ephemeris)
