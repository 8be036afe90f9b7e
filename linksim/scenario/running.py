"""Scenario sections that say how long to run and what to report."""

from typing import Annotated, Literal

from pydantic import Field

from linksim.scenario.base import AnyCase, Count, Section


class RunKeys(Section):
    drops: Count = 100
    """Random draws of the users at each point; the most, if min_errors or precision is set."""
    frames_per_drop: Count = 1
    """The frames sent in each drop. Each has new bits, noise and fading, but the same users."""
    duration_ms: float | None = Field(None, gt=0, le=1e8)
    """In place of frames_per_drop: every scheme sends the frames that fit in this time."""
    engine: Annotated[Literal["element", "beam"], AnyCase] = "element"
    """Form every antenna's samples ("element"), or get the same faster by linearity ("beam")."""
    min_errors: Count | None = None
    """Stop a point after this many bit errors (block errors, with coding)."""
    precision: float | None = Field(None, gt=0, lt=1)
    """Stop a point when its error rate's interval is within this fraction of the estimate."""
    min_drops: Count = 50
    """Drops that a point runs before min_errors or precision may stop it."""
    outage_sinr_db: float = Field(0.0, ge=-100, le=200)
    """A served user under this SINR is in outage."""
    split_powers: bool = False
    """Also measure the powers of signal, interference and noise, by sending each one alone."""
    semi_analytic: bool = False
    """Also estimate the uncoded BER down to 1e-12, by integrating over the noise exactly."""
    capacity: bool = False
    """Also predict each drop's sum capacity: the most that any scheme could give the cell."""
    memory_limit_gb: float = Field(8.0, gt=0)
    """A scenario is refused if one drop, in one thread or worker, would need more than this."""


class TuningKeys(Section):
    drops: Count = 30
    """The number of separate drops on which "auto" settings are chosen. They are in no result."""
