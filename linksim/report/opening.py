"""The two lines that open a report: its scenario in values."""

from collections.abc import Callable, Sequence
from typing import Any

from linksim.report import meanings, wording
from linksim.report.fact_sheet import span
from linksim.report.runs import Point

_MOST_FORMATS = 4


def scenario_lines(points: Sequence[Point]) -> tuple[str, str]:
    """One on the satellite, and one on its users. A value that the results lack is left out."""

    def clause(text: str, value: Callable[[Point], Any]) -> str:
        return text.format(shown) if (shown := span(list(map(value, points)))) else ""

    def fact(text: str, name: str, decimals: int = 1) -> str:
        return clause(text, lambda point: round(point[f"fact_{name}"], decimals))

    satellite = [
        "a channel of your own" * any(map(_has_own_channel, points)),
        clause("altitude {} km", _altitude_km) or fact("slant range {} km", "slant_range_km"),
        fact("elevation {}°", "elevation_deg"),
        clause("carrier {} GHz", lambda point: point.setting("link.carrier_ghz")),
        fact("an array of {} elements", "elements")
        or fact("an array of {} elements", "channel_elements"),
        fact("transmit power {} dBm", "tx_power_dbm"),
        fact("{} cells", "cells"),
        clause("{} satellites", _satellites) * any(_satellites(point) > 1 for point in points),
    ]
    formats = wording.distinct(map(meanings.sent, points))
    if len(formats) > _MOST_FORMATS:
        formats = [f"{len(formats)} modulations and codes"]
    served, candidates = fact("{}", "served"), fact("{}", "candidates")
    if served and any(point.scheme_part("scheduler") == "pf" for point in points):
        served = f"at most {served}"
    users = [
        f"serving {served} of {candidates} terminal{'s' * (candidates != '1')}"
        * bool(served and candidates),
        f"sending {' or '.join(formats)}",
        fact("at {} million symbols a second", "symbol_rate_mhz", 4),
    ]
    return _sentence(satellite), _sentence(users)


def _satellites(point: Point) -> float:
    return point["fact_satellites"] if point["fact_satellites"] > 1 else 1


def _has_own_channel(point: Point) -> bool:
    return bool(point.setting("channel.file") or point.setting("channel.model"))


def _altitude_km(point: Point) -> float | None:
    """A real orbit and a user's own channel do not read that key."""
    unused = point.setting("geometry.model") == "orbit" or _has_own_channel(point)
    return None if unused else point.setting("geometry.altitude_km")


def _sentence(clauses: Sequence[str]) -> str:
    text = ", ".join(filter(None, clauses))
    return f"{text[:1].upper()}{text[1:]}."
