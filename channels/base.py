"""The channel interface: what lies between the antennas, and what the satellite is told of it.

A `ChannelModel` draws a `Channel` for each drop, and that gives a `FrameChannel` for each frame.
The array is summed first, along the rows of `Channel.steering`. So no array of users × elements ×
samples is ever formed.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from channels.caching import cached_property
from channels.clock import FrameClock
from channels.doppler import Doppler
from channels.errors import InputError
from channels.signatures import SpaceTimeSignatures
from channels.streams import Streams


class EffectiveChannel(NamedTuple):
    """The channel from the streams to the users, after precoding, at one value per snapshot.

    In snapshot l, user k receives stream s with the gain `gain[k, l] × beams[l, k, s]`.
    Its own stream is s = k, and every other column is interference.
    """

    gain: np.ndarray
    """[user, snapshot], or [frequency, user, snapshot]"""
    beams: np.ndarray
    """[snapshot, user, stream]"""


class FrameChannel(ABC):
    """Multipath, path gain and Doppler during one frame."""

    @abstractmethod
    def propagate(self, samples: np.ndarray) -> np.ndarray:
        """complex64 [row, sample], summed over the array → [user, sample] at the terminals.

        The input may be overwritten.
        """

    @abstractmethod
    def effective(self, beams: np.ndarray) -> EffectiveChannel:
        """The mean over each snapshot and the band, for `beams` [snapshot, row, stream].

        The phase of `Channel.doppler` is left out.
        """

    @abstractmethod
    def frequency_response(
        self, beams: np.ndarray, offsets_hz: np.ndarray
    ) -> list[EffectiveChannel]:
        """The same at each offset from the carrier, as terms that add up."""

    @property
    @abstractmethod
    def is_flat(self) -> bool:
        """Whether it has no echoes."""

    @property
    @abstractmethod
    def is_block_fading(self) -> bool:
        """Whether its fading is constant within each snapshot."""

    @property
    def flat_fading(self) -> np.ndarray | None:
        """[user, snapshot], if `propagate` only applies this, `true.gain` and `doppler`."""
        return None


@dataclass(frozen=True)
class Channel(ABC):
    """The channel to some terminals for one drop."""

    rng: Streams
    candidates: np.ndarray
    """[user]: each terminal's number in the drop."""
    true: SpaceTimeSignatures
    """Without fast fading."""
    reported: SpaceTimeSignatures
    """The channel state information (CSI). If that is perfect, it is `true` itself."""
    doppler: Doppler
    ephemeris: Doppler
    """The part of `doppler` that each terminal works out from the orbit, and removes."""

    @property
    def steering(self) -> np.ndarray:
        """[row, element]: one row for each user, or all the users once for each path."""
        return self.true.steering

    @cached_property
    def residual_doppler(self) -> Doppler:
        """What the ephemeris leaves: the user's Doppler signature."""
        return self.doppler + -self.ephemeris

    @abstractmethod
    def during(self, clock: FrameClock) -> FrameChannel:
        """The channel in one frame."""

    def take(self, users: np.ndarray) -> Self:
        """The channel to the users with these indices. Every field but `rng` has a user axis."""
        true = self.true.take(users)
        reported = true if self.reported is self.true else self.reported.take(users)
        dopplers = self.doppler.take(users), self.ephemeris.take(users)
        own = self._take_own_fields(users)
        return type(self)(self.rng, self.candidates[users], true, reported, *dopplers, *own)

    @abstractmethod
    def _take_own_fields(self, users: np.ndarray) -> tuple:
        """The subclass's fields, for those users."""


class ChannelModel(ABC):
    """The channels of one cell, drop by drop. Its gains have a typical magnitude of 1."""

    @property
    @abstractmethod
    def elements(self) -> int: ...

    @property
    @abstractmethod
    def candidates(self) -> int: ...

    @property
    def rows_per_user(self) -> int:
        """Of `Channel.steering`."""
        return 1

    @property
    def grid_place(self) -> tuple[int, int]:
        """Where the cell lies among the co-channel cells, in steps from ours."""
        return 0, 0

    @property
    def centre_steering(self) -> np.ndarray:
        """[element], towards the centre of the cell."""
        raise InputError("This channel has no directions, and so no cell centre to point at.")

    @abstractmethod
    def draw(self, drop: int, clock: FrameClock) -> Channel:
        """The channel to all the candidates. It depends on the drop's number, and on no other."""
