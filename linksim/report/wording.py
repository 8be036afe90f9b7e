"""Numbers, bounds and scenario keys as text."""

import math
from collections.abc import Iterable, Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Any

from linksim.scenario.model import CASE_AXIS

BLANK = "-"
SMALLEST_RATE = 1e-12
"""Predicted and semi-analytic error rates are shown down to this."""

_NAMES = {
    CASE_AXIS: "Case",
    "link.tx_power_dbm": "Transmit power (dBm)",
    "link.eirp_dbw": "EIRP (dBW)",
    "link.eirp_density_dbw_mhz": "EIRP density (dBW/MHz)",
    "link.esn0_db": "Es/N0 (dB)",
    "link.ebn0_db": "Eb/N0 (dB)",
    "users.served": "Users served",
    "neighbours.rings": "Rings of neighbouring cells",
    "neighbours.spacing": "Cell spacing (cell widths)",
    "neighbours.reuse": "Colours",
    "stab.repetitions": "Repetitions L",
    "selection.alpha": "Selection threshold α",
    "fading.k_factor_db": "Rician K factor (dB)",
    "geometry.elevation_deg": "Elevation (deg)",
    "geometry.cell_half_width_km": "Cell half-width (km)",
    "geometry.time_offset_s": "Time offset (s)",
    "waveform.modulation": "Modulation",
}


def axis_name(key: str) -> str:
    """The axis label of a scenario key. A key without a label is used as it is, with its unit."""
    return _NAMES.get(key, key)


def variable_name(name: str, attrs: Mapping[str, str]) -> str:
    """A summary variable or a fact as the label of an axis. A fact's name ends in its unit."""
    text, unit = attrs.get("long_name", name), attrs.get("units", "1")
    if name.startswith("fact_") and unit != "1":
        text = text.rpartition(" ")[0]
    return text[:1].upper() + text[1:] + f" ({unit})" * (unit != "1")


def label(value: Any) -> str:
    """A setting or a name on one line, without control codes."""
    if isinstance(value, float):
        text = f"{value + 0.0:.12g}"
        # So many digits were not typed: they come from a unit, a fraction or np.logspace.
        endless = 1e-4 <= abs(value) < 1e5 and text != f"{value:.9g}"
        return f"{value:.6g}…" if endless else text
    text = BLANK if value is None else str(value)
    return "".join(character if character.isprintable() else " " for character in text)


def distinct(texts: Iterable[str]) -> list[str]:
    """Each text once, without the empty ones."""
    return list(dict.fromkeys(filter(None, texts)))


def listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def place(where: Mapping[str, Any]) -> str:
    """A place in a sweep."""
    return ", ".join(
        label(value) if key == CASE_AXIS else f"{key.rpartition('.')[2]} = {label(value)}"
        for key, value in where.items()
    )


def best_place(wheres: Iterable[Mapping[str, Any]]) -> str:
    """The best sweep point of some runs, if they agree on it."""
    places = set(map(place, wheres))
    return places.pop() if len(places) == 1 else "Each run's best sweep point"


def fixed(value: float, decimals: int) -> str:
    return BLANK if math.isnan(value) else f"{round(value, decimals) + 0.0:.{decimals}f}"


def interval(estimate: tuple[float, float, float], decimals: int, scale: float = 1) -> str:
    """A measurement with its interval. A missing lower end, in dB, is zero power."""
    value, low, high = (fixed(number * scale, decimals) for number in estimate)
    if BLANK in (value, high):
        return value
    return f"{value} [{'-inf' if low == BLANK else low}, {high}]"


def margin(estimate: tuple[float, float, float], decimals: int) -> str:
    """A measurement and the longer side of its interval, rounded up."""
    value, low, high = estimate
    if not math.isfinite(high - low):
        return fixed(value, decimals)
    steps = math.ceil(round(max(high - value, value - low) * 10**decimals, 6))
    return f"{fixed(value, decimals)} ±{fixed(steps / 10**decimals, decimals)}"


def sinr(estimate: tuple[float, float, float]) -> str:
    value, _, high = estimate
    if math.isnan(value) and math.isfinite(high):
        return f"< {math.ceil(high)} dB"
    return interval(estimate, 1)


def counted_rate(estimate: tuple[float, float, float]) -> str:
    """With no errors, the upper bound. Bounds are rounded outwards."""
    value, low, high = estimate
    if math.isnan(value):
        if math.isnan(high):
            return BLANK
        return f"< {_rounded(high, 1, ROUND_CEILING)}"
    ends = f" [{_rounded(low, 2, ROUND_FLOOR)}, {_rounded(high, 2, ROUND_CEILING)}]"
    return f"{value:.2e}" + ("" if math.isnan(high) else ends)


def _rounded(rate: float, digits: int, direction: str) -> str:
    rate = float(Context(digits, direction).create_decimal(repr(rate)))
    return f"{rate:.0f}" if rate in (0, 1) else f"{rate:.{digits - 1}e}"


def computed_rate(value: float) -> str:
    if math.isnan(value):
        return BLANK
    return f"< {SMALLEST_RATE:.0e}" if value < SMALLEST_RATE else f"{value:.2e}"


def decibels(power: float) -> float:
    """A power in decibels, or NaN if there is no power."""
    return 10 * math.log10(power) if power > 0 else math.nan
