"""One drop: draw the candidates, schedule them, and design each group's precoder."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from channels.doppler import Doppler
from channels.fading.scattering import Scattering
from channels.geometry.paths import Paths
from channels.streams import Streams
from linksim.link.model import Level, Link
from linksim.schemes.precoders import is_singular
from linksim.schemes.signatures import Signatures


@dataclass(frozen=True)
class Users:
    """Some terminals of a drop, as they are and as they are believed to be."""

    true: Signatures
    reported: Signatures
    scattering: Scattering
    doppler: Doppler
    """All that the channel adds: the satellite's and the terminal's."""
    ephemeris: Doppler
    """The part that the terminal removes before its matched filter."""

    @cached_property
    def residual(self) -> Doppler:
        """What is left: the user's signature."""
        return self.doppler + -self.ephemeris

    def take(self, users: np.ndarray) -> "Users":
        true = self.true.take(users)
        return Users(
            true,
            true if self.reported is self.true else self.reported.take(users),
            self.scattering.take(users),
            self.doppler.take(users),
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


def draw_groups(link: Link, levels: list[Level], drop: int) -> list[Group]:
    """The groups of a drop. A precoder that depends on the noise takes the first level's."""
    streams = Streams(link.seed, drop)
    candidates = draw_users(link, streams)
    groups = []
    for index, members in enumerate(link.scheme.groups(candidates.reported, link.request)):
        users = candidates.take(members)
        noise_variance = link.noise_variances(levels, len(members))
        channel = users.reported.channel()
        precoder = link.scheme.precoder(channel, noise_variance[0])
        steering = users.true.steering
        beams, singular = steering @ precoder, is_singular(channel, precoder)
        groups.append(
            Group(index, streams, users, noise_variance, precoder, steering, beams, singular)
        )
    return groups


def draw_users(link: Link, streams: Streams) -> Users:
    """All the candidates of a drop. They are the same under every scheme."""
    snapshot_s = link.first_clock.snapshot_s
    now, then = link.site.draw(streams)
    if link.uniform_doppler:
        doppler_hz = (streams.generator("doppler").random(len(now)) - 0.5) / snapshot_s
        now, then = _with_doppler(now, doppler_hz), _with_doppler(then, doppler_hz)
    scattering, shadowing = link.surroundings.draw(now, streams)
    centre = link.site.centre
    field = link.array.element_amplitude(
        np.vstack([centre.spatial_frequency, now.spatial_frequency])
    )
    gain = shadowing * field[1:] / field[0] * centre.slant_range_m / now.slant_range_m

    ephemeris = link.csi.ephemeris(now, streams)
    residual_hz = now.doppler_hz + (now.satellite_doppler_hz - ephemeris.frequency_hz)
    true = Signatures(
        link.array, link.snapshots, now.spatial_frequency, residual_hz * snapshot_s, gain
    )
    direction, reported_hz = link.csi.report(then, streams)
    reported = true
    if not (direction is now.spatial_frequency and np.array_equal(reported_hz, residual_hz)):
        reported = replace(
            true, spatial_frequency=direction, doppler_cycles=reported_hz * snapshot_s
        )
    doppler = Doppler(now.doppler_hz + now.satellite_doppler_hz, now.satellite_doppler_rate_hz_s)
    return Users(true, reported, scattering, doppler, ephemeris)


def _with_doppler(paths: Paths, doppler_hz: np.ndarray) -> Paths:
    fastest_hz = np.maximum(paths.max_doppler_hz, np.abs(doppler_hz))
    return replace(paths, doppler_hz=doppler_hz, max_doppler_hz=fastest_hz)
