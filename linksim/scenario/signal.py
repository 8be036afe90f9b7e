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
    """The number of antenna elements along x, or across a circular array."""
    ny: Count = 16
    """The number of antenna elements along y; 1 gives a linear array."""
    spacing_wavelengths: float = Field(0.5, ge=0.01, le=100)
    """The distance between neighbouring elements."""
    aperture_m: float | None = Field(None, gt=0, le=1000)
    """The array's width, which is nx spacings; in place of spacing_wavelengths."""
    shape: Annotated[Literal["rectangle", "circle"], AnyCase] = "rectangle"
    """The outline; "circle" keeps the elements within nx / 2 spacings of the centre."""
    lattice: Annotated[Literal["square", "triangular"], AnyCase] = "square"
    """The grid of the elements; "triangular" shifts every second row by half a spacing."""
    file: str | None = None
    """A CSV file of each element's x and y, with their unit; in place of the grid."""
    element: Annotated[Literal["isotropic", "3gpp", "cosine", "table"], AnyCase] = "isotropic"
    """The gain pattern of one element; "3gpp" is that of 3GPP TR 38.901, from Sionna."""
    cosine_exponent: float = Field(1.0, ge=0, le=1000)
    """For element = "cosine": n in the power gain 2 (n + 1) cos^n of the angle from boresight."""
    pattern_file: str | None = None
    """For element = "table": a CSV file of gain against angle, as one cut or a grid."""
    peak_gain_dbi: float | None = Field(None, ge=-50, le=100)
    """Scales the elements' gain so that the whole array has this gain at boresight."""


class StabKeys(Section):
    repetitions: Count | Auto = 3
    """The number of snapshots L that repeat each block; "auto" lets each scheme take its best."""
    snapshot_us: float = Field(52, gt=0, le=1e7)
    """The length of one snapshot, which is rounded to a whole number of symbols."""


class SelectionKeys(Section):
    alpha: Annotated[float, Field(gt=0, le=1)] | Auto = 1.0
    """+sds and +sus skip users this correlated with a chosen one; 1 skips none; "auto" tunes it."""
    interval_frames: Count = 1
    """Frames between two decisions of +rr, +pf or the outer loop; at least one codeword long."""


class WaveformKeys(Section):
    type: Annotated[Literal["single-carrier", "cp-ofdm", "dft-s-ofdm"], AnyCase] = "single-carrier"
    """A single carrier with root-raised-cosine pulses, or OFDM with the numerology of 5G NR."""
    modulation: Annotated[Modulation, AnyCase] = "qpsk"
    """The constellation; "gaussian" symbols carry no bits, so they give SINR but no error rates."""
    samples_per_symbol: Int = Field(4, ge=1, le=64)
    """Oversampling; 1 means no pulse shaping. OFDM uses it only for amplifiers and converters."""
    rolloff: float = Field(0.2, ge=0.01, le=1)
    """Roll-off of the root-raised-cosine pulse."""
    span_symbols: Int = Field(32, ge=2, le=1024, multiple_of=2)
    """The length of the root-raised-cosine pulse. A short pulse caps the SINR."""


class OfdmKeys(Section):
    subcarrier_spacing_khz: float = Field(120, gt=0)
    """The spacing of the subcarriers: 15, 30, 60, 120, 240, 480 or 960."""
    resource_blocks: Count | None = None
    """The bandwidth, in blocks of 12 subcarriers; unset, the nearest to link.symbol_rate_mhz."""
    derotate: Annotated[Literal["before-fft", "after-fft"], AnyCase] = "before-fft"
    """Where a terminal removes its own Doppler; "after-fft" leaves inter-carrier interference."""


class ReceiverKeys(Section):
    sync: Annotated[Literal["ideal", "pilots"], AnyCase] = "ideal"
    """Whether a terminal is told its Doppler and gain, or estimates them from pilots."""
    combiner: Annotated[str, AnyCase] = "sum"
    """How a terminal weights its snapshots: "sum" (equally), "mmse" (for best SINR), or yours."""
    pilot_spacing: Int = Field(12, ge=2)
    """With pilots: one symbol in this many is a pilot."""
    equalizer_taps: Int = Field(15, ge=1, le=63)
    """With pilots: the most taps that the equaliser may use; 1 corrects gain and phase only."""
    model: Annotated[str, AnyCase] | None = None
    """The name of your own receiver function, which always gets pilots; unset, a built-in one."""

    @property
    def has_pilots(self) -> bool:
        return self.sync == "pilots" or self.model is not None
