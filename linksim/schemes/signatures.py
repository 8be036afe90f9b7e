"""What a scheduler knows about the candidates."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from channels.arrays.planar import PlanarArray
from channels.streams import Streams


@dataclass(frozen=True)
class Signatures:
    """The line-of-sight space-time signatures of some users. Every array is [user] unless noted."""

    array: PlanarArray
    snapshots: int
    spatial_frequency: np.ndarray
    """[user, 2]"""
    doppler_cycles: np.ndarray
    """ω: the Doppler turn from one snapshot to the next."""
    gain: np.ndarray
    """Path amplitude, against the cell centre's."""

    def __len__(self) -> int:
        return len(self.gain)

    def take(self, users: np.ndarray) -> "Signatures":
        """The signatures of the users with these indices."""
        picked = self.spatial_frequency[users], self.doppler_cycles[users], self.gain[users]
        return Signatures(self.array, self.snapshots, *picked)

    def spatial(self) -> "Signatures":
        """The same users in a single snapshot."""
        return replace(self, snapshots=1)

    def channel(self) -> np.ndarray:
        """[user, snapshot, element]: the complex gain from each element to each user."""
        return self.slow_time()[:, :, None] * self.steering[:, None]

    @cached_property
    def steering(self) -> np.ndarray:
        """[user, element]"""
        return self.array.steering(self.spatial_frequency)

    def slow_time(self) -> np.ndarray:
        """[user, snapshot]: the complex gain from the centre of the array."""
        cycles = self.doppler_cycles[:, None] * np.arange(self.snapshots)
        return self.gain[:, None] * np.exp(2j * np.pi * cycles)

    def correlation(self) -> np.ndarray:
        """[user, user]: the magnitude of the normalised inner product of two signatures."""
        from linksim.schemes.schedulers import semi_orthogonal as kernels

        return np.abs(kernels.correlations(*self.dirichlet_axes()))

    def dirichlet_axes(self) -> tuple[np.ndarray, np.ndarray]:
        """Frequencies [axis, user] and lengths [axis] along x, y and slow time."""
        frequencies = np.empty((3, len(self)))
        frequencies[:2], frequencies[2] = self.spatial_frequency.T, self.doppler_cycles
        return frequencies, np.array([self.array.nx, self.array.ny, self.snapshots], float)


@dataclass(frozen=True)
class Request:
    """What a scheduler is asked for."""

    served: int = 32
    alpha: float = 1.0
    """The semi-orthogonality threshold; 1 turns the filter off."""
    slots: int = 3
    """`stab.repetitions`, for schedulers that share the time out."""
    drop: int = 0
    """The drop's number. Those that tune "auto" settings are −1, −2, …"""
    seed: int = 0
    cell: int = 0
    """0 is the cell that is measured, and the rest are its neighbours."""

    def slot_sizes(self) -> list[int]:
        """`served` users over `slots`, as evenly as they go."""
        parts = np.array_split(range(self.served), min(self.slots, self.served))
        return [len(part) for part in parts]

    @cached_property
    def generator(self) -> np.random.Generator:
        """Random numbers that depend on the seed, the drop and the cell alone."""
        return Streams(self.seed, self.drop, self.cell).generator("own scheduler")
