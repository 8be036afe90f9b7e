"""A satellite's mean orbital elements, and the choice of one set from many."""

import difflib
import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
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
_LISTED = 20
_STALE_DAYS = 7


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
    """An ISO 8601 time, in UTC unless it has an offset. Raises ValueError."""
    text = re.sub(r"\s*(UTC|GMT|Z)$", "Z", text.strip().upper())
    time = datetime.fromisoformat(re.sub(r"^(\d{4})[/.](\d\d)[/.]", r"\1-\2-", text))
    if not 1957 <= time.year <= 2200:
        raise ValueError(f"{time.year} is out of range")
    return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)


def format_time(time: datetime) -> str:
    """ISO 8601 in UTC, with a fraction of a second only if there is one."""
    return time.isoformat().replace("+00:00", "Z")


def choose_satellite(
    sets: Sequence[ElementSet], wanted: str | None, source: str
) -> tuple[ElementSet, ...]:
    """Every set of the satellite with this name or catalogue number, or of the only one."""
    if wanted is None:
        found, problem = list(sets), "geometry.satellite must name one satellite"
    else:
        key = _plain(wanted)
        found = [one for one in sets if key and key in (_plain(one.name), one.number)]
        problem = f"geometry.satellite = {wanted!r} names " + (
            "several satellites, so give a catalogue number" if found else "no satellite"
        )
    if len({one.number or one.name for one in found}) == 1:
        return tuple(found)
    labels = list(dict.fromkeys(map(_label, found or sets)))
    listed = labels[:_LISTED]
    if wanted and len(labels) > _LISTED:
        listed = difflib.get_close_matches(wanted.upper(), labels, _LISTED, cutoff=0)
    more = f" and {len(labels) - len(listed)} more" if len(labels) > len(listed) else ""
    raise InputError(f"{problem}. {source} holds {', '.join(listed)}{more}.")


def _label(one: ElementSet) -> str:
    return one.name if one.number in ("", one.name) else f"{one.name} ({one.number})"


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name).upper().lstrip("0")
