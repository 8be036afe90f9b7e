"""The `core` namespace of SigMF metadata: each field is honoured, refused or known to be harmless.

docs/recordings.md has the decisions.
"""

import re
import warnings
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from fractions import Fraction
from typing import Any

from channels.errors import InputError, InputWarning, suggest
from linksim.recording.fields import NAMESPACE

_FIELDS = {
    "global": "author collection data_doi dataset datatype description extensions geolocation hw "
    "license meta_doi metadata_only num_channels offset recorder sample_rate sha512 "
    "trailing_bytes version",
    "captures": "datetime frequency geolocation global_index header_bytes sample_start",
}
KNOWN = {place: [f"core:{name}" for name in names.split()] for place, names in _FIELDS.items()}
_TIME = re.compile(r"(.{19})(?:\.([0-9]{1,30}))?Z?")


@dataclass(frozen=True)
class Segment:
    """One of the `captures`."""

    start: int = 0
    """Among the samples that the file holds."""
    header_bytes: int = 0
    dropped: int = 0
    """Samples lost just before it."""
    frequency_hz: float | None = None
    late_samples: int = 0
    """How much later than its place its timestamp is, where no sample count settles it."""


def require_readable(metadata: dict[str, Any], source: str) -> None:
    """Refuse what cannot be honoured, and name the `core` fields that mean nothing here."""
    header = metadata["global"]
    major = re.match(r"v?([0-9]{1,9})\.", str(header.get("core:version")))
    if major and int(major[1]) > 1:
        raise InputError(
            f"{source} has core:version = {header['core:version']}, and linksim reads SigMF 1. "
            "Save it in that version."
        )
    for name in _required_extensions(header.get("core:extensions") or [], source):
        if name != NAMESPACE:
            raise InputError(
                f"{source}: core:extensions requires {name!r}, which linksim does not know. If "
                'the samples can be read without it, set its "optional" to true.'
            )
    places = [("global", header), *(("captures", c) for c in _captures(metadata, source))]
    for place, key in dict.fromkeys((place, key) for place, held in places for key in held):
        name = f"core:{key.lower().removeprefix('core:')}"
        home = next((home for home in (place, *KNOWN) if name in KNOWN[home]), None)
        if key not in KNOWN[place] and (home or key.startswith("core:")):
            fix = f'Write it as {name} in "{home}".' if home else suggest(key, KNOWN[place])
            message = f'{source}: {key} is no SigMF field of "{place}", and is not used. {fix}'
            warnings.warn(message, InputWarning, stacklevel=2)


def count(fields: dict[str, Any], key: str, source: str, default: int | None = 0) -> int:
    value = fields.get(key, default)
    if not isinstance(value, int | float) or value is True or not 0 <= value < 2**64 or value % 1:
        raise InputError(f"{source} has {key} = {value!r}. Give a whole number, 0 or more.")
    return int(value)


def segments(metadata: dict[str, Any], sample_rate_hz: float, source: str) -> list[Segment]:
    captures = _captures(metadata, source) or [{}]
    labels = [f"{source}: captures[{index}]" for index in range(len(captures))]
    offset = count(metadata["global"], "core:offset", source)
    first = count(captures[0], "core:sample_start", labels[0], offset)
    # The specification has indices count from core:offset, but some writers count from the file.
    offset *= first >= offset
    found: list[Segment] = []
    previous, lead, frequency_hz = first, 0, None
    stamped: tuple[Fraction, Fraction, int] | None = None
    for capture, label in zip(captures, labels, strict=True):
        start = count(capture, "core:sample_start", label, None) if found else first
        index = count(capture, "core:global_index", label, start + lead)
        dropped = index - start - lead if found else 0
        if start < previous:
            raise InputError(f"{label} has a core:sample_start before the last. Sort the captures.")
        if dropped < 0:
            raise InputError(
                f"{label} has core:global_index = {index}, which goes back by {-dropped} samples. "
                "Mend it, or cut out one unbroken stretch."
            )
        late = 0
        if time := _time_s(capture.get("core:datetime")):
            if stamped and "core:global_index" not in capture:
                error = (time[0] - stamped[0]) * Fraction(sample_rate_hz) - (index - stamped[2])
                if abs(error) > 0.5 + max(time[1], stamped[1]) * sample_rate_hz:
                    late = round(error)
            stamped = *time, index
        if (tuned_hz := frequency(capture, label)) is not None:
            frequency_hz = tuned_hz
        header_bytes = count(capture, "core:header_bytes", label)
        found.append(Segment(start - offset, header_bytes, dropped, frequency_hz, late))
        previous, lead = start, index - start
    return found


def frequency(capture: dict[str, Any], source: str) -> float | None:
    if (value := capture.get("core:frequency")) is None:
        return None
    if type(value) not in (int, float) or not abs(value) <= 1e12:
        raise InputError(f"{source} has core:frequency = {value!r}. Give a number of hertz.")
    return float(value)


def first_frequency_hz(metadata: dict[str, Any], source: str) -> float | None:
    return frequency((_captures(metadata, source) or [{}])[0], source)


def _captures(metadata: dict[str, Any], source: str) -> list[dict[str, Any]]:
    captures = metadata.get("captures") or []
    if not isinstance(captures, list) or not all(isinstance(c, dict) for c in captures):
        raise InputError(f'{source}: "captures" must be a list of objects. Mend it.')
    return captures


def _required_extensions(extensions: object, source: str) -> list[object]:
    if isinstance(extensions, dict):  # as before SigMF 1.0
        return [name for name, version in extensions.items() if version != "optional"]
    if not isinstance(extensions, list) or not all(isinstance(e, dict) for e in extensions):
        raise InputError(f"{source}: core:extensions must be a list of objects. Mend it.")
    return [entry.get("name") for entry in extensions if not entry.get("optional", True)]


def _time_s(text: object) -> tuple[Fraction, Fraction] | None:
    """A timestamp, and the step of its last digit. `datetime` alone stops at microseconds."""
    with suppress(ValueError):
        if parts := _TIME.fullmatch(str(text)):
            whole = datetime.fromisoformat(parts[1]).replace(tzinfo=UTC).timestamp()
            step = Fraction(1, 10 ** len(parts[2] or ""))
            return round(whole) + int(parts[2] or 0) * step, step
    return None
