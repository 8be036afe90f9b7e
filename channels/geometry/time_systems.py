"""Times in the systems that an OMM may use, through Skyfield's built-in tables."""

from datetime import datetime, timedelta
from functools import cache

from skyfield.api import Timescale, load

TIME_SYSTEMS = ("UTC", "TAI", "GPS", "TT", "TDB", "UT1")
_GPS_BEHIND_TAI = timedelta(seconds=19)


@cache
def timescale() -> Timescale:
    return load.timescale(builtin=True)


def to_utc(reading: datetime, system: str) -> datetime:
    """The time at which a clock of this system shows `reading`."""
    if system == "UTC":
        return reading
    if system == "GPS":
        reading, system = reading + _GPS_BEHIND_TAI, "TAI"
    clock = getattr(timescale(), system.lower())
    return clock(
        *reading.timetuple()[:5], reading.second + reading.microsecond / 1e6
    ).utc_datetime()
