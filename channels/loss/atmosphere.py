"""Gas, cloud, rain and scintillation loss by ITU-R P.618-13, through ITU-Rpy."""

import math
import warnings
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from channels.errors import InputError

EDITION = "ITU-R P.618-13"
CARRIER_RANGE_GHZ = (1.0, 55.0)
MIN_ELEVATION_DEG = 5.0


@dataclass(frozen=True)
class Atmosphere:
    """The losses on a slant path that are exceeded for some share of an average year."""

    gas_loss_db: float
    cloud_loss_db: float
    rain_loss_db: float
    scintillation_loss_db: float

    @property
    def loss_db(self) -> float:
        """P.618's total: scintillation adds to cloud and rain as a root sum of squares."""
        wet_db = self.cloud_loss_db + self.rain_loss_db
        return self.gas_loss_db + math.hypot(wet_db, self.scintillation_loss_db)


@lru_cache(maxsize=2**14)
def itu_atmosphere(
    latitude_deg: float,
    longitude_deg: float,
    carrier_ghz: float,
    elevation_deg: float,
    exceedance_percent: float,
    dish_diameter_m: float,
) -> Atmosphere:
    """The losses to a terminal on the ground, in circular polarisation."""
    low_ghz, high_ghz = CARRIER_RANGE_GHZ
    if not low_ghz <= carrier_ghz <= high_ghz or elevation_deg < MIN_ELEVATION_DEG - 1e-9:
        raise InputError(
            f'link.atmosphere = "itu" holds from {low_ghz:g} to {high_ghz:g} GHz and from '
            f"{MIN_ELEVATION_DEG:g}° of elevation; this link has {carrier_ghz:g} GHz at "
            f"{elevation_deg:.1f}°. Change those, or give the loss as link.extra_loss_db."
        )
    # Importing ITU-Rpy changes NumPy's error handling, and it warns of its own 0 / 0 branches.
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        try:
            import itur
        except ImportError:
            raise InputError(
                'link.atmosphere = "itu" needs ITU-Rpy, the optional extra `atmosphere`. '
                "Install it with: pip install itur"
            ) from None
        *parts, _ = itur.atmospheric_attenuation_slant_path(
            latitude_deg,
            (longitude_deg + 180) % 360 - 180,
            carrier_ghz,
            elevation_deg,
            exceedance_percent,
            dish_diameter_m,
            return_contributions=True,
        )
    losses_db = [float(part.value) for part in parts]
    if not np.isfinite(losses_db).all():
        raise InputError(
            f"link.atmosphere: the ITU-R maps give no loss at latitude {latitude_deg:g}°, "
            f"longitude {longitude_deg:g}°. Give the loss as link.extra_loss_db."
        )
    return Atmosphere(*losses_db)
