"""Space-time signatures: each user's channel over the elements and the snapshots."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from channels.arrays.planar import PlanarArray
from channels.caching import cached_property
from channels.errors import InputError


class SpaceTimeSignatures(ABC):
    """User k's gain from element m in snapshot l is gain[k] × e^{j2π ω[k] l} × steering[k, m]."""

    snapshots: int
    doppler_cycles: np.ndarray
    """[user]: ω, the Doppler phase from one snapshot to the next, in cycles."""
    gain: np.ndarray
    """[user]: the amplitude of the path."""
    steering: np.ndarray
    """[user, element], with a mean square of 1 along each row."""
    array: PlanarArray
    spatial_frequency: np.ndarray
    """[user, 2]: half the direction cosines along the array's x and y axes."""

    def __len__(self) -> int:
        return len(self.gain)

    @abstractmethod
    def take(self, users: np.ndarray) -> Self:
        """The signatures of the users with these indices."""

    @abstractmethod
    def spatial(self) -> Self:
        """The same users in a single snapshot."""

    def channel(self) -> np.ndarray:
        """[user, snapshot, element]: the complex gain from each element to each user."""
        return self.slow_time()[:, :, None] * self.steering[:, None]

    def slow_time(self) -> np.ndarray:
        """[user, snapshot]: the complex gain from the centre of the array."""
        return self.gain[:, None] * phasors(self.doppler_cycles, self.snapshots)

    def correlation(self) -> np.ndarray:
        """[user, user]: the magnitude of the normalised inner product of two signatures."""
        return np.abs(self.normalised_gram())

    @cached_property
    def gram(self) -> np.ndarray:
        """[user, user]: the inner products of the signatures, up to a phase for each user."""
        amplitude = self.gain * np.sqrt(self.snapshots * self.elements)
        return self.normalised_gram() * np.outer(amplitude, amplitude)

    @property
    def elements(self) -> int:
        return self.steering.shape[1]

    def normalised_gram(self) -> np.ndarray:
        """[user, user]: those inner products with their phases, up to a phase for each user."""
        if axes := self.dirichlet_axes():
            from channels.arrays.dirichlet import correlations

            return correlations(*axes)
        in_space, in_time = self.factors()
        gram = (in_space @ in_space.conj().T) * (in_time @ in_time.conj().T)
        return gram / (in_space.shape[1] * in_time.shape[1])

    def factors(self) -> tuple[np.ndarray, np.ndarray]:
        """Two arrays [user, ...] of mean square 1, whose Kronecker product is each signature."""
        return self.steering, phasors(self.doppler_cycles, self.snapshots)

    def dirichlet_axes(self) -> tuple[np.ndarray, np.ndarray] | None:
        """Frequencies [axis, user] and lengths [axis] along x, y and slow time.

        None unless the inner products are products of Dirichlet kernels, as a rectangle's are.
        """
        return None


@dataclass(frozen=True)
class Signatures(SpaceTimeSignatures):
    """The line-of-sight signatures of users in known directions.

    A signature is a user's channel over all elements and snapshots: its steering vector, times a
    Doppler phase that advances from one snapshot to the next.

    An element at p half-wavelengths from the centre has the phase 2π u·p towards the spatial
    frequency u, which is half the direction cosines. `doppler_cycles` is the Doppler shift times
    the snapshot length, and `gain` is the amplitude against the cell centre's.

    Two users in one direction, whose Dopplers are 1/L cycle apart, are orthogonal:

    >>> import numpy as np
    >>> from channels import PlanarArray
    >>> from linksim.stages import Signatures
    >>> directions, doppler_cycles = np.zeros((2, 2)), np.array([0, 1 / 3])
    >>> users = Signatures(PlanarArray(4, 4), 3, directions, doppler_cycles, np.ones(2))
    >>> users.channel().shape
    (2, 3, 16)
    >>> print(users.spatial().correlation()[0, 1], users.correlation()[0, 1].round(9))
    1.0 0.0
    """

    array: PlanarArray
    snapshots: int
    spatial_frequency: np.ndarray
    doppler_cycles: np.ndarray
    gain: np.ndarray

    def take(self, users: np.ndarray) -> "Signatures":
        """The signatures of the users with these indices."""
        picked = self.spatial_frequency[users], self.doppler_cycles[users], self.gain[users]
        return Signatures(self.array, self.snapshots, *picked)

    def spatial(self) -> "Signatures":
        """The same users in a single snapshot."""
        return replace(self, snapshots=1)

    @cached_property
    def steering(self) -> np.ndarray:  # type: ignore[override]
        return self.array.steering(self.spatial_frequency)

    @property
    def elements(self) -> int:
        return self.array.elements

    def dirichlet_axes(self) -> tuple[np.ndarray, np.ndarray] | None:
        if not self.array.is_rectangular_grid:
            return None
        frequencies = np.empty((3, len(self)))
        frequencies[:2] = self.spatial_frequency.T * (2 * self.array.spacing_wavelengths)
        frequencies[2] = self.doppler_cycles
        return frequencies, np.array([self.array.nx, self.array.ny, self.snapshots], float)


@dataclass(frozen=True)
class MatrixSignatures(SpaceTimeSignatures):
    """The signatures of users whose channel is given element by element, with no direction."""

    steering: np.ndarray
    snapshots: int
    doppler_cycles: np.ndarray
    gain: np.ndarray

    @classmethod
    def of(cls, h: np.ndarray, snapshots: int, doppler_cycles: np.ndarray) -> "MatrixSignatures":
        """From the gains `h` [user, element]."""
        gain = np.sqrt(np.vecdot(h, h).real / h.shape[1])
        steering = np.divide(h, gain[:, None], out=np.ones_like(h), where=gain[:, None] > 0)
        return cls(steering, snapshots, doppler_cycles, gain)

    def take(self, users: np.ndarray) -> "MatrixSignatures":
        picked = self.doppler_cycles[users], self.gain[users]
        return MatrixSignatures(self.steering[users], self.snapshots, *picked)

    def spatial(self) -> "MatrixSignatures":
        return replace(self, snapshots=1)

    @property
    def array(self) -> PlanarArray:  # type: ignore[override]
        raise _no_geometry("array")

    @property
    def spatial_frequency(self) -> np.ndarray:  # type: ignore[override]
        raise _no_geometry("spatial_frequency")


def phasors(cycles: np.ndarray, snapshots: int) -> np.ndarray:
    """[user, snapshot]: e^{j2π cycles l}, for a phase that advances by `cycles` [user] each."""
    return np.exp(2j * np.pi * cycles[:, None] * np.arange(snapshots))


def _no_geometry(name: str) -> InputError:
    return InputError(
        f"A channel from channel.file or channel.model has no directions, and so no .{name}. "
        "Use .channel() or .correlation()."
    )
