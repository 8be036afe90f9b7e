"""The scenario's keys for further satellites."""

from typing import Annotated, Literal

from pydantic import Field

from linksim.scenario.base import AnyCase, Int, Section

MOST_SATELLITES = 64


class SatellitesKeys(Section):
    azimuth_deg: float | list[float] | None = None
    """In "spherical": each further satellite's azimuth, clockwise from the first one's."""
    elevation_deg: float | list[float] | None = None
    """In "spherical": each further satellite's elevation; unset, the first one's."""
    count: Int = Field(1, ge=1, le=MOST_SATELLITES)
    """In "orbit": how many satellites send, the serving one and the highest of the others."""
    mode: Annotated[Literal["interfering", "coherent", "stacked"], AnyCase] = "interfering"
    """Further satellites serve others, or our users: each precoding alone, or all as one array."""
    phase_error_deg: float = Field(0.0, ge=0, le=3600)
    """RMS error of the phase at which a further satellite's stream reaches its own user."""
    timing_error_ns: float = Field(0.0, ge=0, le=1e6)
    """RMS error of the time at which a further satellite's stream reaches its own user."""

    @property
    def azimuths_deg(self) -> list[float]:
        return _listed(self.azimuth_deg)

    @property
    def elevations_deg(self) -> list[float]:
        return _listed(self.elevation_deg)

    @property
    def are_several(self) -> bool:
        return self.count > 1 or bool(self.azimuths_deg or self.elevations_deg)

    @property
    def interfere(self) -> bool:
        return self.are_several and self.mode == "interfering"


def _listed(angles: float | list[float] | None) -> list[float]:
    return angles if isinstance(angles, list) else [] if angles is None else [angles]
