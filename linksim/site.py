"""Where the link is: one sweep point's geometry, terminals and link budget."""

import math
from dataclasses import asdict, dataclass

import numpy as np

from channels.budget import Budget, free_space_loss_db
from channels.errors import InputError
from channels.geometry.paper import PaperGeometry
from channels.paths import SPEED_OF_LIGHT_MPS, Paths
from channels.streams import Streams
from channels.terminals import RandomTerminals, still_terminals
from linksim.scenario import Scenario


@dataclass(frozen=True)
class Site:
    """The cell of one sweep point, as numbers and arrays that any machine can use."""

    geometry: PaperGeometry
    terminals: RandomTerminals
    age_s: float
    centre: Paths
    """A still terminal at the cell centre."""
    resolution_bins: float

    @property
    def candidates(self) -> int:
        return len(self.terminals)

    def draw(self, streams: Streams) -> tuple[Paths, Paths]:
        """A drop's candidates now, and when they made their reports."""
        terminals = self.terminals.draw(streams)
        now = self.geometry.paths(terminals)
        return now, self.geometry.paths(terminals, self.age_s) if self.age_s else now


def build_site(point: Scenario) -> Site:
    """The site of a scenario without a sweep."""
    place, users, array = point.geometry, point.users, point.array
    if place.model != "paper" or users.file:
        raise InputError('Only geometry.model = "paper" with random terminals is available.')
    wavelength_m = SPEED_OF_LIGHT_MPS / (point.link.carrier_ghz * 1e9)
    geometry = PaperGeometry(place.altitude_km * 1e3, place.elevation_deg, wavelength_m)
    half_m = place.cell_half_width_km * 1e3
    spot_m = half_m * users.hotspot_fraction ** (1 if 1 in (array.nx, array.ny) else 0.5)
    return Site(
        geometry=geometry,
        terminals=RandomTerminals(users.candidates, (spot_m, spot_m), users.max_speed_mps),
        age_s=point.csi.age_ms / 1e3,
        centre=geometry.paths(still_terminals(np.zeros(1), np.zeros(1))),
        resolution_bins=geometry.resolution_bins(half_m, array.nx, array.ny),
    )


def link_budget(point: Scenario, site: Site) -> Budget:
    """The budget at the cell centre. It ignores `link.esn0_db` and `link.ebn0_db`."""
    link = point.link
    if link.esn0_db is not None and link.ebn0_db is not None:
        raise InputError("link.esn0_db and link.ebn0_db both set the SNR. Keep one.")
    return Budget(
        tx_power_dbm=link.tx_power_dbm,
        path_loss_db=free_space_loss_db(site.centre.slant_range_m[0], site.geometry.wavelength_m),
        rx_gain_dbi=link.rx_gain_dbi,
        noise_dbm=link.noise_density_dbm_hz + 10 * math.log10(link.symbol_rate_mhz * 1e6),
    )


def site_facts(point: Scenario, site: Site) -> dict[str, float | str]:
    """What `linksim check` and the report say about the cell centre."""
    budget, centre = link_budget(point, site), site.centre
    return {
        "slant_range_km": float(centre.slant_range_m[0]) / 1e3,
        "elevation_deg": float(centre.elevation_deg[0]),
        "satellite_doppler_hz": float(centre.satellite_doppler_hz[0]),
        "satellite_doppler_rate_hz_s": float(centre.satellite_doppler_rate_hz_s[0]),
        "resolution_bins": site.resolution_bins,
        "max_doppler_hz": point.users.max_speed_mps / site.geometry.wavelength_m,
        **asdict(budget),
        "snr_db": budget.snr_db,
    }
