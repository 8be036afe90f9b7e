"""Signatures from several satellites as one array."""

import numpy as np

from channels.arrays.planar import PlanarArray
from channels.caching import cached_property
from channels.errors import InputError
from channels.signatures import SpaceTimeSignatures


class StackedSignatures(SpaceTimeSignatures):
    """The elements of all the satellites side by side, the first satellite's first.

    Each satellite sees another Doppler, so `steering` holds in the first snapshot alone, and
    `doppler_cycles` is the first satellite's.
    """

    def __init__(self, parts: list[SpaceTimeSignatures]) -> None:
        self.parts, self.snapshots = parts, parts[0].snapshots
        self.doppler_cycles = parts[0].doppler_cycles
        self.gain = np.sqrt(np.mean([part.gain**2 for part in parts], axis=0))

    def take(self, users: np.ndarray) -> "StackedSignatures":
        return StackedSignatures([part.take(users) for part in self.parts])

    def spatial(self) -> "StackedSignatures":
        return StackedSignatures([part.spatial() for part in self.parts])

    def channel(self) -> np.ndarray:
        return np.concatenate([part.channel() for part in self.parts], axis=2)

    def factors(self) -> tuple[np.ndarray, np.ndarray]:
        return self.channel().reshape(len(self), -1) / self.gain[:, None], np.ones((len(self), 1))

    @cached_property
    def steering(self) -> np.ndarray:  # type: ignore[override]
        return self.spatial().factors()[0]

    @property
    def array(self) -> PlanarArray:  # type: ignore[override]
        raise _no_single_direction("array")

    @property
    def spatial_frequency(self) -> np.ndarray:  # type: ignore[override]
        raise _no_single_direction("spatial_frequency")


def _no_single_direction(name: str) -> InputError:
    return InputError(
        f'Under satellites.mode = "stacked", a user has no single direction, and so no .{name}. '
        "Use .channel() or .correlation()."
    )
