"""The scenario section for multipath."""

from typing import Annotated, Literal

from pydantic import Field

from linksim.scenario.base import AnyCase, Section

Environment = Literal["dense_urban", "urban", "suburban", "rural"]


class FadingKeys(Section):
    model: Annotated[str, AnyCase] = "snapshot"
    """Multipath: "none", "snapshot" (the paper's Rician), "jakes", "ntn-tdl-a" to "ntn-tdl-d"."""
    k_factor_db: float = Field(20, ge=-100, le=200)
    """For "snapshot" and "jakes": the Rician K factor, direct power over scattered power."""
    delay_spread_ns: float = Field(10, ge=0, le=1e5)
    """For the "ntn-tdl" models: the RMS delay spread of the echoes."""
    environment: Annotated[Environment, AnyCase] | None = None
    """Draw each user's K factor, delay spread and shadowing from the TR 38.811 Ka-band tables."""
