"""A satellite's mean orbital elements, and their times."""

import re
import warnings
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta

from channels.errors import InputError, InputWarning

# The OMM names of the numbers that SGP4 needs, with their ranges.
ELEMENT_RANGES = {
    "mean_motion": (0.01, 20.0),
    "eccentricity": (0.0, 0.9999999),
    "inclination": (0.0, 180.0),
    "ra_of_asc_node": (-360.0, 360.0),
    "arg_of_pericenter": (-360.0, 360.0),
    "mean_anomaly": (-360.0, 360.0),
    "bstar": (-100.0, 100.0),
}
_DEEP_SPACE_REV_PER_DAY = 6.4
# As CCSDS 502.0-B-3 codes them; 1 and 5 are from the older coding of TLEs.
_OTHER_THEORIES = {"1": "SGP", "3": "PPT3", "4": "SGP4-XP", "5": "SDP8", "6": "osculating"}
_STALE_DAYS = 7
_DATES = (
    (r"\d{4}-\d{3}(?!\d)", ("%Y %j",)),
    (r"\d\d?[-/]\d\d?[-/]\d{4}", ("%d %m %Y", "%m %d %Y")),
    (r"\d\d?\.\d\d?\.\d{4}", ("%d.%m.%Y",)),
    (r"\d\d?[- ][A-Z]+[- ]\d{4}", ("%d %b %Y", "%d %B %Y")),
    (r"[A-Z]+ \d\d?,? \d{4}", ("%b %d %Y", "%B %d %Y")),
)


@dataclass(frozen=True)
class ElementSet:
    """SGP4 mean elements under their OMM names: degrees, and revolutions per day."""

    name: str
    number: str
    """In the catalogue; empty if the file has none."""
    epoch: datetime
    mean_motion: float
    eccentricity: float
    inclination: float
    ra_of_asc_node: float
    arg_of_pericenter: float
    mean_anomaly: float
    bstar: float
    designator: str = field(default="", compare=False)
    """Of the launch and the piece, such as 2025-088C; empty if the file has none."""


def require_sgp4(ephemeris_type: str, revolutions_per_day: float, subject: str) -> None:
    """Refuse elements that were fitted with another theory. `subject` starts the message."""
    # In the older coding 3 is SDP4, which SGP4 turns into for such slow orbits.
    sdp4 = ephemeris_type == "3" and revolutions_per_day < _DEEP_SPACE_REV_PER_DAY
    if ephemeris_type not in ("", "0", "2") and not sdp4:
        theory = _OTHER_THEORIES.get(ephemeris_type, "unknown")
        raise InputError(
            f"{subject} is {ephemeris_type[:40]!r}, for {theory} elements. Use SGP4 ones (type 0)."
        )


def warn_if_stale(elements: ElementSet, time: datetime, source: str) -> None:
    """Warn, naming the key or file `source`, if `time` is far from the elements' epoch."""
    if (days := abs(time - elements.epoch) / timedelta(days=1)) > _STALE_DAYS:
        warnings.warn(
            f"{source}: the epoch of {elements.name}, {elements.epoch:%Y-%m-%d}, is "
            f"{days:.0f} days from the time simulated, so the real satellite may be far "
            f"from this position. Use elements from within {_STALE_DAYS} days.",
            InputWarning,
            stacklevel=3,
        )


def parse_time(text: str) -> datetime:
    """ISO 8601, or a date with one reading. UTC unless it has an offset. Raises ValueError."""
    text = re.sub(r" ?(UTC|GMT|Z)$", "Z", " ".join(text.upper().split()))
    # A datetime has no leap second, so 23:59:60 is read as the second that follows 23:59:59.
    text, leap = re.subn(r"(?<=[T ]23:59:)60", "59", text)
    time = datetime.fromisoformat(_with_iso_date(text))
    if not 1957 <= time.year <= 2200:
        raise ValueError(f"{time.year} is out of range")
    time += timedelta(seconds=leap)
    return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)


def _with_iso_date(text: str) -> str:
    for pattern, forms in _DATES:
        if match := re.match(pattern, text):
            written, days = re.sub(r"[-/, ]+", " ", match[0]), set()
            for form in forms:
                with suppress(ValueError):
                    days.add(datetime.strptime(written, form).date())
            # Day 366 of a common year would roll over.
            if len(days) != 1 or str(min(days).year) not in written:
                raise ValueError(f"{match[0]} is not one date")
            return min(days).isoformat() + text[match.end() :]
    return re.sub(r"^(\d{4})[/.](\d\d)[/.]", r"\1-\2-", text)


def format_time(time: datetime) -> str:
    """ISO 8601 in UTC, with a fraction of a second only if there is one."""
    return time.isoformat().replace("+00:00", "Z")
