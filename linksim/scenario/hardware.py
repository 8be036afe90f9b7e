"""The scenario section for payload and terminal hardware. Everything is off by default."""

from typing import Annotated, Literal

from pydantic import Field

from linksim.scenario.base import AnyCase, Auto, Int, Section

MaskName = Annotated[Literal["none", "dvb-s2-typical", "dvb-s2-critical", "3gpp-ka"], AnyCase]
# A bare number is let through, so that its refusal can show how to write the pairs.
Mask = MaskName | list[list[float] | float]


class HardwareKeys(Section):
    amplifier: Annotated[str, AnyCase] = "none"
    """The amplifier behind every element: "none", "rapp", "saleh", "table", or your own."""
    backoff_db: float = Field(6.0, ge=-20, le=60)
    """Input back-off: saturating input power over the mean input power of an element."""
    power_reference: Annotated[Literal["linear", "saturated"], AnyCase] = "linear"
    """Whether link.tx_power_dbm is the output before compression, or at saturation."""
    rapp_smoothness: float = Field(2.0, ge=0.5, le=100)
    """For amplifier = "rapp": the sharpness of the knee; a large value gives an ideal limiter."""
    saleh_am_beta: float = Field(1.1517, ge=1e-3, le=1e3)
    """For amplifier = "saleh": β of the amplitude (AM/AM) curve α r / (1 + β r²)."""
    saleh_pm_alpha: float = Field(4.0033, ge=-1e3, le=1e3)
    """For amplifier = "saleh": α of the phase (AM/PM) curve α r² / (1 + β r²), in radians."""
    saleh_pm_beta: float = Field(9.104, ge=1e-3, le=1e3)
    """For amplifier = "saleh": β of the phase (AM/PM) curve α r² / (1 + β r²)."""
    amplifier_table: str | None = None
    """For amplifier = "table": a CSV file of input_db, output_db and, if measured, phase_deg."""
    element_limit_db: float | None = Field(None, ge=-20, le=100)
    """The most power that an element may send in a snapshot, relative to an equal share of all."""
    element_limit_mode: Annotated[Literal["common", "each"], AnyCase] = "common"
    """Turn all elements down, which keeps the nulls ("common"), or only those over ("each")."""
    converter_bits: Annotated[Int, Field(ge=1, le=16)] | None = None
    """The resolution of each element's digital-to-analogue converters; unset, they are ideal."""
    converter_headroom_db: Annotated[float, Field(ge=-20, le=60)] | Auto = "auto"
    """The converters' full scale over the RMS of I or Q; "auto" is best for a Gaussian signal."""
    gain_error_db: float = Field(0.0, ge=0, le=10)
    """RMS gain error of an element, drawn each drop."""
    phase_error_deg: float = Field(0.0, ge=0, le=360)
    """RMS phase error of an element, drawn each drop."""
    failed_elements: Int = Field(0, ge=0)
    """The number of elements that radiate nothing, drawn each drop; the precoder is not told."""
    satellite_phase_noise: Mask = "none"
    """The phase noise mask of the satellite: a name, or a list of [offset in Hz, dBc/Hz]."""
    satellite_phase_noise_shift_db: float = Field(0.0, ge=-200, le=100)
    """Raises every level of the satellite's phase noise mask by this much."""
    satellite_linewidth_hz: float = Field(0.0, ge=0, le=1e8)
    """Full width at half maximum of a free-running satellite oscillator; adds to the mask."""
    terminal_phase_noise: Mask = "none"
    """The phase noise mask of each terminal: a name, or a list of [offset in Hz, dBc/Hz]."""
    terminal_phase_noise_shift_db: float = Field(0.0, ge=-200, le=100)
    """Raises every level of the terminals' phase noise mask by this much."""
    terminal_linewidth_hz: float = Field(0.0, ge=0, le=1e8)
    """Full width at half maximum of a free-running terminal oscillator; adds to the mask."""
    timing_offset_symbols: float = Field(0.0, ge=-1, le=1)
    """How late the signal is against every terminal's symbol clock."""
    timing_error_symbols: float = Field(0.0, ge=0, le=0.5)
    """RMS of a random timing offset, drawn for each terminal each drop, on top of the fixed one."""
    beam_squint: bool = False
    """Give each element's signal its true time delay, while the precoder only shifts phase."""
