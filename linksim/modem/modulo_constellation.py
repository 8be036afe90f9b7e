"""Constellations behind a modulo: each point stands for all its images a period apart."""

from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from linksim.modem.modulation import Modulation, Modulations
from linksim.modem.modulo import UNIT_PERIOD
from linksim.sionna_adapter import Compiled


@dataclass(frozen=True)
class ModuloConstellation(Modulation):
    """Its detectors take symbols that are already in the square. "gaussian" is uniform on it."""

    @property
    def period(self) -> float:
        return _period(self.name)

    @property
    def tiles(self) -> np.ndarray:
        shifts = np.array([0, -1, 1])
        return (self.period * (shifts[:, None] + 1j * shifts).reshape(-1, 1) + self.points).ravel()

    @property
    def soft_demapper(self) -> Compiled:
        from linksim.modem.modulo_llrs import modulo_llrs

        parts = np.array([self.points.real, self.points.imag], float)
        levels, index = np.unique(parts.round(6), return_inverse=True)
        demap = partial(modulo_llrs, levels=levels, index=index.reshape(2, -1), period=self.period)
        return Compiled(demap, (2**13, 3), np.float32, needs_full_batch=False)


@cache
def _period(name: str) -> float:
    """An outer point is as far from its image as the closest two points are from each other."""
    if name == "gaussian":
        return UNIT_PERIOD
    points = Modulation(name).points.astype(complex)
    gaps = np.abs(points[:, None] - points)
    return float(2 * np.abs([points.real, points.imag]).max() + gaps[gaps > 0].min())


def with_modulo(modulations: Modulations, chosen: np.ndarray) -> Modulations:
    """The same constellations, behind a modulo for the users of the mask `chosen` alone."""
    if not chosen.any() and not any(isinstance(one, ModuloConstellation) for one in modulations):
        return modulations
    found: dict[Modulation, list[int]] = {}
    for modulation, some in modulations.items():
        for user in np.arange(len(chosen))[some]:
            kind = ModuloConstellation if chosen[user] else Modulation
            found.setdefault(kind(modulation.name), []).append(user)
    return {modulation: np.array(users) for modulation, users in found.items()}


def has_modulo(modulations: Modulations, users: int) -> np.ndarray:
    """[user]: whether each one's constellation is behind a modulo."""
    mask = np.zeros(users, bool)
    for modulation, some in modulations.items():
        mask[some] = isinstance(modulation, ModuloConstellation)
    return mask
