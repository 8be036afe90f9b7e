"""Each terminal's K factor, delay spread and shadowing for one drop."""

from dataclasses import dataclass

import numpy as np

from channels.errors import InputError, suggest
from channels.fading.environments import ENVIRONMENTS, statistics
from channels.fading.scattering import Scattering
from channels.geometry.paths import Paths
from channels.streams import Streams


@dataclass(frozen=True)
class Surroundings:
    """The parameters of the fading: a Rician K factor and an RMS delay spread for all terminals.

    With an `environment` ("dense_urban", "urban", "suburban" or "rural"), each terminal instead
    draws its own, and a log-normal shadowing, from the Ka-band line-of-sight tables of 3GPP TR
    38.811. This is the mean K factor of suburban terminals at an elevation of 30°:

    >>> import channels
    >>> channels.Surroundings(environment="suburban").facts(elevation_deg=30)["k_factor_db"]
    11.3
    """

    k_factor_db: float = 20.0
    delay_spread_ns: float = 10.0
    environment: str | None = None

    def __post_init__(self) -> None:
        if self.environment is not None and self.environment not in ENVIRONMENTS:
            hint = suggest(self.environment, ENVIRONMENTS)
            raise InputError(f'fading.environment: "{self.environment}" is unknown. {hint}')

    def draw(self, paths: Paths, rng: Streams) -> tuple[Scattering, np.ndarray]:
        """The scattering of all candidates, and their shadowing as an amplitude [user]."""
        users = len(paths)
        if self.environment is None:
            k_factor = np.full(users, 10 ** (self.k_factor_db / 10))
            delay_spread_s = np.full(users, self.delay_spread_ns * 1e-9)
            shadowing = np.ones(users)
        else:
            k_mean, k_sigma, spread_mean, spread_sigma, shadow_sigma = statistics(
                self.environment, paths.elevation_deg
            )
            normal = rng.generator("surroundings").standard_normal((users, 3)).T
            k_factor = 10 ** ((k_mean + k_sigma * normal[0]) / 10)
            delay_spread_s = 10 ** (spread_mean + spread_sigma * normal[1])
            shadowing = 10 ** (shadow_sigma * normal[2] / 20)
        scattering = Scattering(
            candidate=np.arange(users),
            k_factor=k_factor,
            delay_spread_s=delay_spread_s,
            doppler_hz=paths.doppler_hz,
            max_doppler_hz=paths.max_doppler_hz,
            rescale_profile=self.environment is not None,
        )
        return scattering, shadowing

    def facts(self, elevation_deg: float) -> dict[str, float]:
        """The median K factor and delay spread at this elevation, and the shadowing's deviation."""
        k_factor_db, delay_spread_ns, shadowing_db = self.k_factor_db, self.delay_spread_ns, 0.0
        if self.environment is not None:
            row = statistics(self.environment, np.array(elevation_deg))
            k_factor_db, delay_spread_ns, shadowing_db = row[0], 10 ** (row[2] + 9), row[4]
        return {
            "k_factor_db": float(k_factor_db),
            "delay_spread_ns": float(delay_spread_ns),
            "shadowing_sigma_db": float(shadowing_db),
        }
