"""Scenario sections that say what is sent and how it is received."""

from typing import Annotated, Literal

from pydantic import Field

from linksim.scenario.base import AnyCase, Auto, Count, Int, Section

Modulation = Literal[
    "bpsk", "qpsk", "8psk", "16qam", "64qam", "256qam", "16apsk", "32apsk", "gaussian"
]
BITS_PER_SYMBOL = {
    "bpsk": 1,
    "qpsk": 2,
    "8psk": 3,
    "16qam": 4,
    "64qam": 6,
    "256qam": 8,
    "16apsk": 4,
    "32apsk": 5,
    "gaussian": 0,
}


class ArrayKeys(Section):
    nx: Count = 16
    """Elements along x, or across a circle."""
    ny: Count = 16
    """Elements along y; 1 gives a linear array."""
    spacing_wavelengths: float = Field(0.5, ge=0.01, le=100)
    """The distance between neighbouring elements."""
    aperture_m: float | None = Field(None, gt=0, le=1000)
    """The array's width, which is nx spacings; in place of the spacing."""
    shape: Annotated[Literal["rectangle", "circle"], AnyCase] = "rectangle"
    """The outline; "circle" keeps the elements within nx / 2 spacings of the centre."""
    lattice: Annotated[Literal["square", "triangular"], AnyCase] = "square"
    """The grid of the elements; "triangular" shifts every second row by half a spacing."""
    file: str | None = None
    """A CSV file of each element's x and y, with their unit; in place of the grid."""
    element: Annotated[Literal["isotropic", "3gpp", "cosine", "table"], AnyCase] = "isotropic"
    """Element pattern; "3gpp" is Sionna's TR 38.901 pattern."""
    cosine_exponent: float = Field(1.0, ge=0, le=1000)
    """n in the power gain 2 (n + 1) cos^n of the angle from boresight (cosine)."""
    pattern_file: str | None = None
    """A CSV file of the element's gain against angle, as one cut or a grid (table)."""
    peak_gain_dbi: float | None = Field(None, ge=-50, le=100)
    """Scales the elements' gain so that the whole array has this gain at boresight."""


class StabKeys(Section):
    repetitions: Count | Auto = 3
    """Snapshots L that carry each block; "auto" lets each scheme take its best."""
    snapshot_us: float = Field(52, gt=0, le=1e7)
    """Snapshot length, rounded to a whole number of symbols."""


class SelectionKeys(Section):
    alpha: Annotated[float, Field(gt=0, le=1)] | Auto = 1.0
    """Semi-orthogonality threshold of SDS and SUS; 1 turns the filter off; "auto" tunes it."""
    interval_frames: Count = 1
    """Frames between two decisions of +rr, +pf or the outer loop; at least a codeword's."""


class WaveformKeys(Section):
    type: Annotated[Literal["single-carrier", "cp-ofdm", "dft-s-ofdm"], AnyCase] = "single-carrier"
    """Root-raised-cosine pulses, or OFDM with 5G NR's numerology."""
    modulation: Annotated[Modulation, AnyCase] = "qpsk"
    """Constellation; "gaussian" measures SINR only."""
    samples_per_symbol: Int = Field(4, ge=1, le=64)
    """Oversampling; 1 means no pulse shaping. OFDM uses it only for amplifiers and converters."""
    rolloff: float = Field(0.2, ge=0.01, le=1)
    """Roll-off of the root-raised-cosine pulse."""
    span_symbols: Int = Field(32, ge=2, le=1024, multiple_of=2)
    """Pulse length. A short pulse caps the SINR."""


class OfdmKeys(Section):
    subcarrier_spacing_khz: float = Field(120, gt=0)
    """15 × 2^μ, from 15 to 960."""
    resource_blocks: Count | None = None
    """Of 12 subcarriers each; unset, the number nearest to link.symbol_rate_mhz."""
    derotate: Annotated[Literal["before-fft", "after-fft"], AnyCase] = "before-fft"
    """Where a terminal removes its own Doppler; "after-fft" leaves inter-carrier interference."""


class ReceiverKeys(Section):
    sync: Annotated[Literal["ideal", "pilots"], AnyCase] = "ideal"
    """Whether a terminal is told its Doppler and gain, or estimates them."""
    combiner: Annotated[str, AnyCase] = "sum"
    """How a terminal weights its snapshots: "sum" (the paper's) or "mmse"."""
    pilot_spacing: Int = Field(12, ge=2)
    """One symbol in this many is a pilot (pilots)."""
    equalizer_taps: Int = Field(15, ge=1, le=63)
    """Most taps that the equaliser may use; 1 corrects gain and phase only (pilots)."""
    model: Annotated[str, AnyCase] | None = None
    """The name of your own receiver function, which always gets pilots; unset, a built-in one."""

    @property
    def has_pilots(self) -> bool:
        return self.sync == "pilots" or self.model is not None
