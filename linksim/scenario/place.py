"""Scenario sections that say where the link is: geometry, users, budget and CSI."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from linksim.scenario.base import AnyCase, Auto, Count, Int, Section, Whole

# A catalogue number may be written without quotes.
Name = Annotated[str, BeforeValidator(lambda name: str(name) if type(name) is int else name)]


class GeometryKeys(Section):
    model: Annotated[Literal["paper", "spherical", "orbit"], AnyCase] = "paper"
    """The paper's flat cell, a round Earth with a circular orbit, or a real satellite."""
    altitude_km: float = Field(600, ge=1, le=50_000)
    """The satellite's altitude, in the models "paper" and "spherical"."""
    elevation_deg: float = Field(30, gt=0, le=90)
    """The satellite's elevation at the cell centre, in the models "paper" and "spherical"."""
    cell_half_width_km: float = Field(75, ge=0, le=5_000)
    """The cell's size: from its centre to the middle of a side, along the ground."""
    cell_shape: Annotated[Literal["square", "hexagon"], AnyCase] = "square"
    """The area that users are drawn on, and the grid of any neighbours."""
    pointing: Annotated[Literal["nadir", "cell"], AnyCase] = "nadir"
    """Whether the array faces straight down or at the cell, in "spherical" and "orbit"."""
    track_deg: float = Field(0.0, ge=-360, le=360)
    """In "spherical", the flight direction: 0 towards the cell, 90 the top of a pass, 180 away."""
    elements: str | None = None
    """In "orbit": the file of orbital elements, as two-line elements (TLE) or OMM."""
    satellite: Name | None = None
    """In "orbit": a name or catalogue number in geometry.elements, or "highest" for handover."""
    time: str | None = None
    """In "orbit": the ISO 8601 time; unset, the first pass's top, or under handover the epoch."""
    min_elevation_deg: float = Field(10.0, ge=0, lt=90)
    """In "spherical" and "orbit": the elevation at which a pass begins and ends."""
    time_offset_s: float = Field(0.0, ge=-86_400, le=86_400)
    """In "spherical" and "orbit": time further along the orbit; sweep { pass = 21 } for a pass."""
    latitude_deg: float | None = Field(None, ge=-90, le=90)
    """The latitude of the cell centre, for "orbit" and for link.atmosphere."""
    longitude_deg: float | None = Field(None, ge=-180, le=360)
    """The longitude of the cell centre, east positive, for "orbit" and for link.atmosphere."""


class UsersKeys(Section):
    candidates: Count = 256
    """The number of terminals in the cell, from which a scheduler chooses."""
    served: Count | Auto = 32
    """The number of terminals K served in a drop; "auto" lets each scheme take its best."""
    max_speed_mps: float = Field(250, ge=0, le=10_000)
    """The terminals' top speed; each one's speed is uniform from 0 to this."""
    doppler: Annotated[Literal["mobility", "uniform"], AnyCase] = "mobility"
    """Each terminal's Doppler: from its speed and heading, or uniform over a cycle per snapshot."""
    hotspot_fraction: float = Field(1.0, gt=0, le=1)
    """The share of the cell's area (of its length, for a linear array) that holds the users."""
    file: str | None = None
    """A CSV file of terminals (x_km, y_km, speed_mps, heading_deg), or an AIS or ADS-B download."""
    move: bool = False
    """Terminals move on as geometry.time_offset_s grows, or follow their reports in users.file."""
    within_cell: bool = False
    """Keep only those terminals of the file that are in the cell at each time."""


class NeighboursKeys(Section):
    rings: Int = Field(0, ge=0, le=10)
    """Rings of cells on our frequency around ours: 8, 24, ... squares, or 6, 18, ... hexagons."""
    spacing: float = Field(1.0, ge=1, le=1000)
    """For squares: the distance between co-channel cells, in cell widths; 2 gives four colours."""
    reuse: Annotated[Literal[1, 3, 4, 7], Whole] = 1
    """For hexagons: the frequency reuse factor, the number of colours that share the spectrum."""


class LinkKeys(Section):
    carrier_ghz: float = Field(20, ge=0.01, le=1000)
    """Carrier frequency."""
    symbol_rate_mhz: float = Field(6, ge=1e-4, le=1e4)
    """Symbol rate, which is also the noise bandwidth."""
    tx_power_dbm: float = Field(44, ge=-100, le=200)
    """Mean power of the whole array for our cell; each neighbour gets as much again."""
    eirp_dbw: float | None = Field(None, ge=-100, le=200)
    """In place of the power: the EIRP of one boresight beam that has the cell's whole power."""
    eirp_density_dbw_mhz: float | None = Field(None, ge=-100, le=200)
    """In place of the power: the EIRP of a boresight beam, for each MHz of the noise bandwidth."""
    rx_gain_dbi: float = Field(36.8, ge=-50, le=100)
    """Terminal antenna gain."""
    noise_density_dbm_hz: float = Field(-174, ge=-300, le=-50)
    """The terminal's noise power spectral density, N0."""
    g_over_t_db_k: float | None = Field(None, ge=-100, le=100)
    """Terminal figure of merit G/T, in place of the gain and the noise density."""
    noise_figure_db: float | None = Field(None, ge=0, le=100)
    """Terminal noise figure, in place of the noise density."""
    antenna_temperature_k: float = Field(290.0, ge=1, le=1e6)
    """With noise_figure_db: the noise temperature of the terminal's antenna."""
    extra_loss_db: float = Field(0.0, ge=0, le=300)
    """A fixed loss, such as pointing, polarisation or a margin."""
    atmosphere: Annotated[Literal["none", "itu"], AnyCase] = "none"
    """Gas, cloud, rain and scintillation loss by ITU-R P.618; "itu" needs ITU-Rpy."""
    exceedance_percent: float = Field(1.0, ge=0.001, le=50)
    """For atmosphere = "itu": the share of an average year in which the loss is higher."""
    dish_diameter_m: float = Field(0.6, gt=0, le=100)
    """The terminal's dish, which averages out scintillation (itu) and rejects other satellites."""
    esn0_db: float | None = Field(None, ge=-100, le=200)
    """In place of the link budget: Es/N0 of a user at the cell centre, free of interference."""
    ebn0_db: float | None = Field(None, ge=-100, le=200)
    """In place of the link budget: Eb/N0, which is link.esn0_db per information bit."""
    ebn0_counts_overhead: bool = False
    """Eb also counts the energy of pilots and cyclic prefix, as Sionna's ebnodb2no does."""

    @property
    def is_per_user(self) -> bool:
        """Whether an Es/N0 or Eb/N0 replaces the budget."""
        return self.esn0_db is not None or self.ebn0_db is not None


class CsiKeys(Section):
    angle_error: float = Field(0.0, ge=0, le=100)
    """RMS error of the direction that the satellite is told, in resolution bins (beamwidths)."""
    doppler_error: float = Field(0.0, ge=0, le=100)
    """RMS error of the Doppler that the satellite is told, in bins of 1/L cycle per snapshot."""
    age_ms: float = Field(0.0, ge=0, le=60_000)
    """The age of the channel state information (CSI); terminals and satellite have moved since."""
    propagate_orbit: bool = False
    """The satellite corrects old reports for its own motion, leaving only the terminals'."""
    ephemeris_error_hz: float = Field(0.0, ge=0, le=1e6)
    """RMS error of the satellite Doppler that each terminal removes."""
    ephemeris_rate_error_hz_s: float = Field(0.0, ge=0, le=1e6)
    """RMS error of the satellite Doppler rate that each terminal removes."""
