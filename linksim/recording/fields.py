"""The `linksim` namespace of SigMF metadata: all that a receiver needs to know of a waveform."""

from abc import abstractmethod
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from channels.clock import FrameClock
from channels.doppler import Doppler
from channels.errors import InputError
from channels.ofdm_clock import OfdmClock
from linksim.recording.archive import MAX_BYTES
from linksim.scenario.signal import Modulation
from linksim.scenario.timing import BLOCK_SUBCARRIERS, MOST_BLOCKS, SPACINGS_KHZ
from linksim.waveform.base import Waveform
from linksim.waveform.ofdm.waveform import FORMS, CpOfdm
from linksim.waveform.pilot_layout import OfdmPilotLayout, PilotLayout
from linksim.waveform.single_carrier.pulse import Pulse
from linksim.waveform.single_carrier.waveform import SingleCarrier

NAMESPACE = "linksim"
VERSION_KEY, CONTENT_KEY = f"{NAMESPACE}:format_version", f"{NAMESPACE}:content"
META, DATA = ".sigmf-meta", ".sigmf-data"

Content = Literal["user", "symbols", "antennas", "originals"]
_Index = Annotated[int, Field(ge=0)]
_Hertz = Annotated[float, Field(ge=-1e12, le=1e12)]
_Cycles = Annotated[float, Field(ge=-1, le=1)]

TERMINAL_VERSION = 3
"""The format of either waveform when the terminals have a modulo or assigned phases."""


class UserFields(BaseModel):
    """What the metadata of one user's waveform says. Unknown fields are ignored."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    format_version: ClassVar[int]
    """Each kind of waveform has its own, so that a release which lacks it refuses it."""

    user: _Index
    """The place along a run's `user` axis."""
    candidate: _Index
    symbol_rate_hz: float = Field(ge=1e-6, le=1e12)
    symbols: int = Field(ge=8)
    snapshots: int = Field(ge=1)
    modulation: Modulation
    pilot_spacing: int = Field(ge=0)
    """0 for the ideal receiver, which has no pilots."""
    combiner: str = "sum"
    ephemeris_doppler_hz: _Hertz
    ephemeris_doppler_rate_hz_s: _Hertz
    residual_doppler_hz: _Hertz
    symbols_file: str
    symbols_sha512: str
    originals_file: str
    originals_sha512: str
    originals_channels: int = Field(ge=1)
    originals_channel: _Index
    modulo_period: float | None = Field(None, ge=1, le=100)
    """Under THP. The symbols file then holds points of the extended constellation."""
    rotation_cycles: list[_Cycles] | None = None
    """[snapshot]: the terminal multiplies each snapshot by e^{j2π rotation_cycles}."""
    fitted_gain_db: float | None = Field(None, ge=-300, le=300)
    """The gain that a fit to the original finds, over the one that the ideal receiver is told."""
    fitted_phase_cycles: _Cycles | None = None
    """The phase of that ratio."""

    @abstractmethod
    def build_waveform(self) -> Waveform: ...

    @abstractmethod
    def build_layout(self) -> PilotLayout | None: ...

    def fault(self) -> tuple[str, str] | None:
        """A field that does not go with the others, and why."""
        if self.originals_channel >= self.originals_channels:
            return "originals_channel", "there is no such channel"
        if self.rotation_cycles is not None and len(self.rotation_cycles) != self.snapshots:
            return "rotation_cycles", "it needs one value for each snapshot"
        try:
            if self.pilot_spacing != 1:
                self.build_layout()
                return None
        except InputError:
            pass
        return "pilot_spacing", "it does not fit the snapshot"

    @property
    def clock(self) -> FrameClock:
        return self.build_waveform().clock()

    @property
    def fitted_gain(self) -> complex:
        phasor = np.exp(2j * np.pi * (self.fitted_phase_cycles or 0))
        return complex(10 ** ((self.fitted_gain_db or 0) / 20) * phasor)

    @property
    def ephemeris(self) -> Doppler:
        frequency, rate = self.ephemeris_doppler_hz, self.ephemeris_doppler_rate_hz_s
        return Doppler(np.array([frequency]), np.array([rate]))


class CarrierFields(UserFields):
    format_version = 1

    samples_per_symbol: int = Field(ge=1, le=64)
    rolloff: float = Field(ge=0.01, le=1)
    span_symbols: int = Field(ge=2, le=1024, multiple_of=2)
    equalizer_taps: int = Field(ge=1, le=63)

    def build_waveform(self) -> SingleCarrier:
        pulse = Pulse(self.samples_per_symbol, self.rolloff, self.span_symbols)
        timing = self.symbols, self.snapshots, self.samples_per_symbol, pulse.tail_symbols
        return SingleCarrier(pulse, FrameClock(self.symbol_rate_hz, *timing))

    def build_layout(self) -> PilotLayout | None:
        return PilotLayout(self.symbols, self.pilot_spacing) if self.pilot_spacing else None


class OfdmFields(UserFields):
    """`symbols` counts resource elements, and `symbol_rate_hz` is subcarriers × spacing."""

    format_version = 2

    waveform: Literal["cp-ofdm", "dft-s-ofdm"]
    subcarriers: int = Field(
        gt=0, le=MOST_BLOCKS * BLOCK_SUBCARRIERS, multiple_of=BLOCK_SUBCARRIERS
    )
    fft_size: int = Field(gt=0, multiple_of=128)
    derotate: Literal["before-fft", "after-fft"]
    echoes: bool
    """Whether the channel had any, so that the ideal receiver takes each subcarrier apart."""

    def build_waveform(self) -> CpOfdm:
        timing = self.symbol_rate_hz, self.symbols, self.snapshots
        clock = OfdmClock(*timing, subcarriers=self.subcarriers, fft_size=self.fft_size)
        return FORMS[self.waveform](clock, self.derotate == "before-fft")

    def build_layout(self) -> OfdmPilotLayout | None:
        spacing = self.pilot_spacing
        return OfdmPilotLayout(self.symbols, spacing, self.subcarriers) if spacing else None

    def fault(self) -> tuple[str, str] | None:
        if self.symbols % self.subcarriers:
            return "symbols", "it is not a multiple of the subcarriers"
        if self.symbol_rate_hz / self.subcarriers / 1e3 not in SPACINGS_KHZ:
            return "symbol_rate_hz", "it is not the subcarriers × a spacing of NR"
        if 1.1 * self.subcarriers >= self.fft_size:
            return "fft_size", "it is too small for the subcarriers"
        if 8 * self.snapshots * (self.symbols // self.subcarriers) * self.fft_size > MAX_BYTES:
            return "symbols", "with these snapshots and this fft_size, the frame holds over 1 GB"
        return super().fault()


def _format(version: int, given: dict[str, Any]) -> type[UserFields]:
    is_ofdm = "waveform" in given if version == TERMINAL_VERSION else version == 2
    return OfdmFields if is_ofdm else CarrierFields


def namespaced(fields: dict[str, Any]) -> dict[str, Any]:
    return {f"{NAMESPACE}:{name}": value for name, value in fields.items()}


def content(header: dict[str, Any], source: str) -> str | None:
    """What a recording holds, from its `global` object; None if it has none of our fields."""
    if not any(key.startswith(f"{NAMESPACE}:") for key in header):
        return None
    version = header.get(VERSION_KEY)
    if type(version) is not int or version < 1:
        raise InputError(f"{source} has no valid {VERSION_KEY}. Restore it, or record again.")
    if version > TERMINAL_VERSION:
        raise InputError(
            f"{source} has format version {version}, and this linksim reads up to "
            f"{TERMINAL_VERSION}. Upgrade it: pip install --upgrade stab-linksim"
        )
    return str(header.get(CONTENT_KEY, "user"))


def user_fields(header: dict[str, Any], source: str) -> UserFields:
    """The fields of a user's waveform, or the reason why this is not one."""
    held = content(header, source)
    if held is None:
        raise InputError(
            f"{source} has no linksim fields, so it does not say what was sent. Name the "
            f"recording that linksim wrote: --reference DIR/user-00{META}"
        )
    if held != "user":
        what = {
            "antennas": "the antennas' waveforms, before the channel",
            "symbols": "sent symbols",
            "originals": "the copies that the frame search compares with",
        }.get(held, repr(held))
        raise InputError(
            f"{source} holds {what}. Give one user's waveform, such as user-00{META}, "
            "or the whole folder."
        )
    prefix = f"{NAMESPACE}:"
    given = {key.removeprefix(prefix): header[key] for key in header if key.startswith(prefix)}
    try:
        fields = _format(header[VERSION_KEY], given)(**given)
    except ValidationError as error:
        name, reason = error.errors()[0]["loc"][0], error.errors()[0]["msg"].lower()
    else:
        if not (fault := fields.fault()):
            return fields
        name, reason = fault
    raise InputError(f"{source}: {prefix}{name}: {reason}. Restore it, or record again.")
