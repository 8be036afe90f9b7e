"""The link budget: from transmit power to signal-to-noise ratio."""

import math
from dataclasses import dataclass

BOLTZMANN_DBM_HZ_K = 10 * math.log10(1.380649e-23) + 30
REFERENCE_TEMPERATURE_K = 290.0


@dataclass(frozen=True)
class Budget:
    """The whole transmit power, from one isotropic element to a terminal at the cell centre."""

    tx_power_dbm: float
    path_loss_db: float
    """Free space."""
    rx_gain_dbi: float
    noise_dbm: float
    """In the symbol rate."""
    atmosphere_loss_db: float = 0.0
    extra_loss_db: float = 0.0

    @property
    def rx_power_dbm(self) -> float:
        losses_db = self.path_loss_db + self.atmosphere_loss_db + self.extra_loss_db
        return self.tx_power_dbm + self.rx_gain_dbi - losses_db

    @property
    def snr_db(self) -> float:
        return self.rx_power_dbm - self.noise_dbm


def free_space_loss_db(range_m: float, wavelength_m: float) -> float:
    """Friis's loss between isotropic antennas."""
    return 20 * math.log10(4 * math.pi * range_m / wavelength_m)


def density_from_noise_figure(noise_figure_db: float, antenna_temperature_k: float) -> float:
    """The noise density in dBm/Hz of a receiver behind an antenna of this noise temperature."""
    receiver_k = REFERENCE_TEMPERATURE_K * (10 ** (noise_figure_db / 10) - 1)
    return BOLTZMANN_DBM_HZ_K + 10 * math.log10(antenna_temperature_k + receiver_k)


def density_from_g_over_t(g_over_t_db_k: float, rx_gain_dbi: float) -> float:
    """The noise density in dBm/Hz of a terminal with this figure of merit and gain."""
    return BOLTZMANN_DBM_HZ_K + rx_gain_dbi - g_over_t_db_k
