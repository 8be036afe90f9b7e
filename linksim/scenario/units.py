"""Values with a unit, such as "25 W", in the unit that ends their key's name."""

import math
import re
from typing import Any

from channels.errors import InputError
from channels.files.units import ANGLE_DEG, DISTANCE_KM, POWER_DB, SPEED_MPS, Units, find_unit

QUANTITY = re.compile(
    r"\s*([+-]?(?>\d+\.?\d*|\.\d+)(?>[eE][+-]?\d+)?+)\s*((?:[^\W\d_]|[%°]).*?)\s*"
)

_SECONDS = {"s": 1, "ms": 1e-3, "µs": 1e-6, "us": 1e-6, "ns": 1e-9, "sec": 1, "min": 60, "h": 3600}
_HERTZ = {"Hz": 1, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9}
_BAUD = {"baud": 1, "kbaud": 1e3, "Mbaud": 1e6, "ksps": 1e3, "Msps": 1e6, "Msym/s": 1e6}
_METRES = {**DISTANCE_KM, "cm": 1e-5, "mm": 1e-6}


def _in(unit: str, units: Any) -> tuple[str, Units]:
    return unit, {name: size / units[unit] for name, size in units.items()}


# By the end of a key's name, longest first: its own unit, and all that give it.
_UNITS: dict[str, tuple[str, Units]] = {
    "symbol_rate_mhz": _in("MHz", _HERTZ | _BAUD),
    "_dbm_hz": ("dBm/Hz", {"dBm/Hz": 1, "dBW/Hz": POWER_DB["dBW"]}),
    "_hz_s": ("Hz/s", {"Hz/s": 1, "kHz/s": 1e3}),
    "_db_k": ("dB/K", {"dB/K": 1}),
    "_dbm": ("dBm", {unit: POWER_DB[unit] for unit in ("dBm", "dBW", "W", "mW", "kW", "µW")}),
    "_dbi": ("dBi", {"dBi": 1, "dB": 1}),
    "_db": ("dB", {"dB": 1}),
    **{f"_{unit.lower()}": _in(unit, _HERTZ) for unit in _HERTZ},
    **{f"_{unit}": _in(unit, _SECONDS) for unit in ("s", "ms", "us", "ns")},
    **{f"_{unit}": _in(unit, _METRES) for unit in ("km", "m")},
    "_mps": ("m/s", SPEED_MPS),
    "_deg": ("deg", ANGLE_DEG),
    "_k": ("K", {"K": 1}),
    "_gb": ("GB", {"GB": 1, "MB": 1e-3, "GiB": 2**30 / 1e9, "MiB": 2**20 / 1e9}),
    "_percent": ("%", {"%": 1}),
    "_symbols": ("symbols", {"symbols": 1, "symbol": 1}),
    "_bits": ("bits", {"bits": 1, "bit": 1}),
}
# In these, the case of the first letter is a factor of 1e9.
_MILLI_OR_MEGA = ("mW", "ms", "mm", "MHz")


def unit_of(key: str) -> str | None:
    """The unit that a key's name ends in."""
    return _units(key)[0] or None


def in_key_units(key: str, value: Any) -> Any:
    """`value` as a plain number if it is text with a unit, and otherwise as it is."""
    own, units = _units(key)
    if not own or not isinstance(value, str) or not (found := QUANTITY.fullmatch(value)):
        return value
    number, written = float(found[1]), found[2]
    start = f"{key} = {value!r}: this key is in {own}"
    unit = written if written in units else _spelt(written, units)
    if unit is None:
        others = [name for name in units if name != own]
        also = f" It also takes {', '.join(others)}." if others else ""
        raise InputError(
            f"{start}, and {written} cannot be converted to that. "
            f"If you mean {found[1]} {own}, type {found[1]}.{also}"
        )
    rule = units[unit]
    converted = float(f"{rule(number) if callable(rule) else number * rule:.12g}")
    if not math.isfinite(converted):
        raise InputError(f"{start}, and that has no finite value in {own}.")
    plainly_own = unit == own and (written.islower() or written.isupper())
    miscased = written != unit and written.lower() == unit.lower()
    if unit in _MILLI_OR_MEGA and miscased and not plainly_own:
        raise InputError(
            f"{start}, and in {written} the letter case is in doubt: m is milli and M is mega. "
            f"If you mean {found[1]} {unit}, type {converted:.6g}."
        )
    return converted


def _units(key: str) -> tuple[str, Units]:
    return next((units for end, units in _UNITS.items() if key.endswith(end)), ("", {}))


def _spelt(written: str, units: Units) -> str | None:
    """The unit that a text names, read as in a table, except that "m/s" and "ms" stay distinct."""
    if not re.fullmatch(r"[^\W\d_]+(/[^\W\d_]+)?|°", written):
        return None
    unit = find_unit(written, units)
    if unit is None or ("/" in written and "/" not in unit):
        return None
    return None if unit == "m/s" and written.lower() == "ms" else unit
