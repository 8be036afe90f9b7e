"""The scenario section for the channel code, and the formats that its keys stand for."""

from contextlib import suppress
from fractions import Fraction
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import BeforeValidator, Field

from channels.errors import InputError
from linksim.scenario.base import AnyCase, Auto, Count, Int, Section, Whole
from linksim.scenario.signal import BITS_PER_SYMBOL, WaveformKeys


def _rows(modulation: str, *rates: float) -> list[tuple[str, float]]:
    return [(modulation, rate) for rate in rates]


MCS_TABLES = {
    1: _rows("qpsk", 120, 157, 193, 251, 308, 379, 449, 526, 602, 679)
    + _rows("16qam", 340, 378, 434, 490, 553, 616, 658)
    + _rows("64qam", 438, 466, 517, 567, 616, 666, 719, 772, 822, 873, 910, 948),
    2: _rows("qpsk", 120, 193, 308, 449, 602)
    + _rows("16qam", 378, 434, 490, 553, 616, 658)
    + _rows("64qam", 466, 517, 567, 616, 666, 719, 772, 822, 873)
    + _rows("256qam", 682.5, 711, 754, 797, 841, 885, 916.5, 948),
    3: _rows("qpsk", 30, 40, 50, 64, 78, 99, 120, 157, 193, 251, 308, 379, 449, 526, 602)
    + _rows("16qam", 340, 378, 434, 490, 553, 616)
    + _rows("64qam", 438, 466, 517, 567, 616, 666, 719, 772),
}
"""TS 38.214, tables 5.1.3.1-1 to -3: each index's modulation, and 1024 × its code rate."""


def _fraction(value: Any) -> Any:
    with suppress(ValueError, ZeroDivisionError, OverflowError):
        if isinstance(value, str) and "e" not in value.lower():
            above, slash, below = value.replace(" ", "")[:40].partition("/")
            return float(Fraction(above) / Fraction(below if slash else 1))
    return value


class CodingKeys(Section):
    code: Annotated[Literal["none", "ldpc"], AnyCase] = "none"
    """The channel code; "ldpc" is that of 5G NR. Setting rate or mcs also turns it on."""
    info_bits: Count = 512
    """Information bits in a codeword."""
    coded_bits: Count = 1024
    """Transmitted bits in a codeword."""
    rate: Annotated[float, Field(gt=0, lt=1), BeforeValidator(_fraction)] | None = None
    """Code rate, such as 0.75 or "3/4", in place of info_bits."""
    mcs: Annotated[int, Field(ge=0, le=len(MCS_TABLES[1]) - 1), Whole] | Auto | None = None
    """5G NR's modulation and coding scheme (MCS), by its index; "auto" adapts it to each user."""
    mcs_table: Annotated[int, Field(ge=1, le=3), Whole] = 1
    """NR's MCS table: 1 (up to 64-QAM), 2 (up to 256-QAM) or 3 (low rates)."""
    target_bler: float = Field(0.1, ge=1e-3, le=0.5)
    """The highest block error rate (BLER) that mcs = "auto" may aim for."""
    outer_loop: bool = False
    """Correct each terminal's MCS by its acknowledgements, so that it meets target_bler."""
    outer_loop_step_db: float | None = Field(None, gt=0, le=10)
    """How much a failed block raises the SINR margin; unset, a step that suits the round trip."""
    round_trip_ms: float | None = Field(None, ge=0, le=10_000)
    """The delay of reports and acknowledgements; unset, the time to the cell centre and back."""
    iterations: Int = Field(20, ge=1, le=1000)
    """The most iterations that the LDPC decoder may take."""
    decoder: Annotated[Literal["sum-product", "min-sum", "layered", "sionna"], AnyCase] = (
        "sum-product"
    )
    """The LDPC decoder: flooding sum-product or min-sum, layered sum-product, or Sionna's own."""
    demapper: Annotated[Literal["linksim", "sionna"], AnyCase] = "linksim"
    """Whose code gives the log-likelihood ratios of 16QAM and up; the values are the same."""

    @property
    def is_on(self) -> bool:
        implied = self.rate is not None or self.mcs is not None
        return self.code == "ldpc" or (implied and "code" not in self.model_fields_set)


class Format(NamedTuple):
    """How a user's bits are sent. Without a code, both lengths are 0."""

    modulation: str
    info_bits: int = 0
    coded_bits: int = 0

    @property
    def efficiency(self) -> float:
        """Information bits per symbol."""
        rate = self.info_bits / self.coded_bits if self.coded_bits else 1
        return BITS_PER_SYMBOL[self.modulation] * rate


def mcs_format(index: int, coded_bits: int, table: int) -> Format:
    """The format of an MCS index.

    The codeword is cut to whole symbols, and its number of information bits is rounded down.
    """
    if index >= len(rows := MCS_TABLES[table]):
        raise InputError(
            f"coding.mcs = {index}: coding.mcs_table = {table} ends at {len(rows) - 1}. Lower it."
        )
    modulation, rate = rows[index]
    coded_bits -= coded_bits % BITS_PER_SYMBOL[modulation]
    return Format(modulation, int(coded_bits * rate // 1024), coded_bits)


def formats(coding: CodingKeys, waveform: WaveformKeys) -> list[Format]:
    """The one format of a link or, under mcs = "auto", that of each index."""
    if not coding.is_on:
        return [Format(waveform.modulation)]
    if coding.mcs is not None:
        table = coding.mcs_table
        indices = range(len(MCS_TABLES[table])) if coding.mcs == "auto" else [coding.mcs]
        return [mcs_format(index, coding.coded_bits, table) for index in indices]
    length = coding.coded_bits
    info_bits = coding.info_bits if coding.rate is None else _info_bits(coding.rate, length)
    return [Format(waveform.modulation, info_bits, length)]


def _info_bits(rate: float, coded_bits: int) -> int:
    """The nearest whole number, but rounding never takes a rate out of the code's range."""
    nearest = round(rate * coded_bits)
    if not 0.1 <= rate <= 948 / 1024:
        return nearest
    return min(max(nearest, -(-coded_bits // 10)), coded_bits * 948 // 1024)


def refuse_contradictions(coding: CodingKeys, waveform: WaveformKeys) -> None:
    """Raise `InputError` if two keys give different values to the same setting."""
    given, chosen = coding.model_fields_set, formats(coding, waveform)
    if coding.mcs is not None:
        key = f"coding.mcs = {coding.mcs!r}".replace("'", '"')
        if not coding.is_on:
            raise InputError(f'{key} needs a code, but coding.code = "none". Remove one of them.')
        if "modulation" in waveform.model_fields_set and any(
            one.modulation != waveform.modulation for one in chosen
        ):
            raise InputError(f"{key} and waveform.modulation both set the modulation. Keep one.")
        if coding.rate is not None:
            raise InputError(f"{key} and coding.rate both set the code rate. Keep one.")
    else:
        key = f"coding.rate = {coding.rate or 0:.4g}"
    if (
        coding.is_on
        and "info_bits" in given
        and any(f.info_bits != coding.info_bits for f in chosen)
    ):
        raise InputError(f"{key} and coding.info_bits both set the code rate. Keep one.")
