"""The `linksim` namespace of SigMF metadata: all that a receiver needs to know of a waveform."""

from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from channels.clock import FrameClock
from channels.doppler import Doppler
from channels.errors import InputError
from linksim.receiver.pilots import MIN_PILOTS
from linksim.scenario.signal import Modulation
from linksim.waveform.pulse import Pulse

FORMAT_VERSION = 1
NAMESPACE = "linksim"
VERSION_KEY, CONTENT_KEY = f"{NAMESPACE}:format_version", f"{NAMESPACE}:content"
META, DATA = ".sigmf-meta", ".sigmf-data"

Content = Literal["user", "symbols", "antennas", "originals"]
_Index = Annotated[int, Field(ge=0)]
_Hertz = Annotated[float, Field(ge=-1e12, le=1e12)]


class UserFields(BaseModel):
    """What the metadata of one user's waveform says. Unknown fields are ignored."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    user: _Index
    """The place along a run's `user` axis."""
    candidate: _Index
    symbol_rate_hz: float = Field(ge=1e-6, le=1e12)
    symbols: int = Field(ge=8)
    snapshots: int = Field(ge=1)
    samples_per_symbol: int = Field(ge=1, le=64)
    rolloff: float = Field(ge=0.01, le=1)
    span_symbols: int = Field(ge=2, le=1024, multiple_of=2)
    modulation: Modulation
    pilot_spacing: int = Field(ge=0)
    """0 for the ideal receiver, which has no pilots."""
    combiner: str = "sum"
    equalizer_taps: int = Field(ge=1, le=63)
    ephemeris_doppler_hz: _Hertz
    ephemeris_doppler_rate_hz_s: _Hertz
    residual_doppler_hz: _Hertz
    symbols_file: str
    symbols_sha512: str
    originals_file: str
    originals_sha512: str
    originals_channels: int = Field(ge=1)
    originals_channel: _Index

    @property
    def pulse(self) -> Pulse:
        return Pulse(self.samples_per_symbol, self.rolloff, self.span_symbols)

    @property
    def clock(self) -> FrameClock:
        timing = self.symbols, self.snapshots, self.samples_per_symbol, self.pulse.tail_symbols
        return FrameClock(self.symbol_rate_hz, *timing)

    @property
    def ephemeris(self) -> Doppler:
        frequency, rate = self.ephemeris_doppler_hz, self.ephemeris_doppler_rate_hz_s
        return Doppler(np.array([frequency]), np.array([rate]))


def namespaced(fields: dict[str, Any]) -> dict[str, Any]:
    return {f"{NAMESPACE}:{name}": value for name, value in fields.items()}


def content(header: dict[str, Any], source: str) -> str | None:
    """What a recording holds, from its `global` object; None if it has none of our fields."""
    if not any(key.startswith(f"{NAMESPACE}:") for key in header):
        return None
    version = header.get(VERSION_KEY)
    if type(version) is not int or version < 1:
        raise InputError(f"{source} has no valid {VERSION_KEY}. Restore it, or record again.")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{source} has format version {version}, and this linksim reads up to "
            f"{FORMAT_VERSION}. Upgrade it: pip install --upgrade stab-linksim"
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
        fields = UserFields(**given)
    except ValidationError as error:
        name, reason = error.errors()[0]["loc"][0], error.errors()[0]["msg"].lower()
    else:
        if fields.originals_channel >= fields.originals_channels:
            name, reason = "originals_channel", "there is no such channel"
        elif fields.pilot_spacing == 1 or fields.pilot_spacing > fields.symbols // MIN_PILOTS:
            name, reason = "pilot_spacing", "it does not fit the snapshot"
        else:
            return fields
    raise InputError(f"{source}: {prefix}{name}: {reason}. Restore it, or record again.")
