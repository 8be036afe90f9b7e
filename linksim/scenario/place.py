"""Scenario sections that say where the link is: geometry, users, budget and CSI."""

from typing import Annotated, Literal

from pydantic import Field

from linksim.scenario.base import AnyCase, Auto, Count, Section


class Geometry(Section):
    model: Annotated[Literal["paper", "spherical", "orbit"], AnyCase] = "paper"
    """The paper's flat cell, a round Earth with a circular orbit, or a real satellite."""
    altitude_km: float = Field(600, ge=1, le=50_000)
    """Satellite altitude (paper, spherical)."""
    elevation_deg: float = Field(30, gt=0, le=90)
    """Elevation of the satellite at the cell centre (paper, spherical)."""
    cell_half_width_km: float = Field(75, ge=0, le=5_000)
    """Users are drawn on a square of twice this side."""
    pointing: Annotated[Literal["nadir", "cell"], AnyCase] = "nadir"
    """Where the array faces (spherical, orbit)."""
    elements: str | None = None
    """A TLE or OMM file (orbit)."""
    satellite: str | None = None
    """A name or catalogue number in that file (orbit)."""
    time: str | None = None
    """ISO 8601; without it, the top of the first pass after the elements' epoch (orbit)."""
    latitude_deg: float | None = Field(None, ge=-90, le=90)
    """The cell centre (orbit)."""
    longitude_deg: float | None = Field(None, ge=-180, le=360)
    """The cell centre, east positive (orbit)."""


class Users(Section):
    candidates: Count = 256
    """Terminals that the scheduler can choose from."""
    served: Count | Auto = 32
    """Terminals served in a drop; "auto" lets each scheme take its best number."""
    max_speed_mps: float = Field(250, ge=0, le=10_000)
    """Speeds are uniform from 0 to this."""
    doppler: Annotated[Literal["mobility", "uniform"], AnyCase] = "mobility"
    """Doppler from speed and heading, or uniform over one cycle per snapshot."""
    hotspot_fraction: float = Field(1.0, gt=0, le=1)
    """The share of the cell's area (of its length, for a linear array) that holds the users."""
    file: str | None = None
    """A CSV file of x_km, y_km, speed_mps, heading_deg: the candidates of every drop."""


class Link(Section):
    carrier_ghz: float = Field(20, ge=0.01, le=1000)
    """Carrier frequency."""
    symbol_rate_mhz: float = Field(6, ge=1e-4, le=1e4)
    """Symbol rate, which is also the noise bandwidth."""
    tx_power_dbm: float = Field(44, ge=-100, le=200)
    """Mean power of the whole array."""
    rx_gain_dbi: float = Field(36.8, ge=-50, le=100)
    """Terminal antenna gain."""
    noise_density_dbm_hz: float = Field(-174, ge=-300, le=-50)
    """Terminal noise density."""
    esn0_db: float | None = Field(None, ge=-100, le=200)
    """Replaces the budget: the SNR of a served user at the cell centre, free of interference."""
    ebn0_db: float | None = Field(None, ge=-100, le=200)
    """The same, per information bit."""


class Csi(Section):
    angle_error: float = Field(0.0, ge=0, le=100)
    """RMS error of the reported direction, in resolution bins."""
    doppler_error: float = Field(0.0, ge=0, le=100)
    """RMS error of the reported Doppler, in bins of 1/L cycle per snapshot."""
    age_ms: float = Field(0.0, ge=0, le=60_000)
    """How long ago the reports were true (spherical, orbit)."""
    ephemeris_error_hz: float = Field(0.0, ge=0, le=1e6)
    """RMS error of the satellite Doppler that each terminal removes."""
    ephemeris_rate_error_hz_s: float = Field(0.0, ge=0, le=1e6)
    """RMS error of the satellite Doppler rate that each terminal removes."""
