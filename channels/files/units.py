"""The units that tables come in, and how people spell them."""

import math
import re
import unicodedata
from collections.abc import Callable, Mapping
from functools import lru_cache

Units = Mapping[str, float | Callable[[float], float]]
"""For each unit, the factor or function that gives the first."""


def _decibels(per_decade: float, offset_db: float) -> Callable[[float], float]:
    return lambda value: per_decade * math.log10(value) + offset_db if value > 0 else -math.inf


DISTANCE_KM: Units = {
    "km": 1,
    "m": 1e-3,
    "nmi": 1.852,
    "mi": 1.609344,
    "ft": 0.0003048,
}
HEIGHT_M: Units = {"m": 1, "km": 1e3, "ft": 0.3048, "kft": 304.8, "FL": 30.48}
SPEED_MPS: Units = {
    "m/s": 1,
    "km/h": 1 / 3.6,
    "kt": 1852 / 3600,
    "mph": 0.44704,
    "km/s": 1e3,
    "ft/s": 0.3048,
}
ANGLE_DEG: Units = {"deg": 1, "rad": math.degrees}
POWER_DB: Units = {
    "dB": 1,
    "dBm": 1,
    "dBW": lambda level: level + 30,
    "W": _decibels(10, 30),
    "mW": _decibels(10, 0),
    "kW": _decibels(10, 60),
    "µW": _decibels(10, -30),
    # Across 50 Ω, though the reference level of a whole column does not matter.
    "V": _decibels(20, 13.0103),
    "mV": _decibels(20, -46.9897),
}

_SPELLINGS = {
    "km": "kms kilometre kilometres kilometer kilometers",
    "m": "metre metres meter meters",
    "nmi": "nm nauticalmile nauticalmiles",
    "mi": "mile miles statutemiles",
    "ft": "feet foot",
    "FL": "flightlevel",
    "m/s": "mps msec ms1 metrespersecond meterspersecond",
    "km/h": "kph kmph kmhr kmh1 kmperhour kilometresperhour kilometersperhour",
    "kt": "kts kn knot knots",
    "mph": "mih milesperhour",
    "km/s": "kmps",
    "ft/s": "fps",
    "deg": "degree degrees degt dd decimaldegrees",
    "rad": "radian radians",
    "N": "degn degnorth degreesnorth",
    "E": "dege degeast degreeseast",
    "W": "watt watts degw degwest degreeswest",
    "mW": "milliwatt milliwatts",
    "µW": "uw",
    "V": "volt volts vrms",
    "dB": "dbr",
    "rev/day": "revd revsday revperday revsperday",
    "1/ER": "er1 1earthradii 1earthradius",
    "": "na",
}


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """Without letter case, punctuation and typography, so "X (km)" is "xkm"."""
    text = unicodedata.normalize("NFKC", re.sub("[°º˚]", "deg", text))
    return re.sub(r"[\W_]", "", text.lower())


def spellings(unit: str) -> list[str]:
    """Every way to write a unit, as `plain` leaves it."""
    return [plain(unit), *_SPELLINGS.get(unit, "").split()]


def find_unit(text: str, units: Units) -> str | None:
    """The one of `units` that a cell names."""
    written = plain(re.sub(r"[°º˚]\s*(?=S$)", "", text))  # "degs" alone is not south
    return next((unit for unit in units if written in spellings(unit)), None)
