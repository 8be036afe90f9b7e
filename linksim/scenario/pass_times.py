"""The times of a sweep over a whole pass."""

import math
from collections.abc import Sequence
from functools import cache

from channels.errors import InputError
from channels.geometry.window import crossing_s, nearest_top_s
from linksim.scenario.place import GeometryKeys
from linksim.scenario.sky import build_sky, flight, hands_over

_SWEEP = "sweep.geometry.time_offset_s = { pass = ... }"
_LIMIT_S = 86_400
_STEPS_PER_ORBIT = 360


def pass_times(places: Sequence[GeometryKeys], count: int) -> list[float]:
    """Evenly spaced offsets from rise to set, of the pass that all these geometries must share."""
    windows = [_rise_and_set_s(place) for place in places]
    for place, window in zip(places, windows, strict=True):
        if math.dist(window, windows[0]) > 1e-3:
            key = next(key for key, value in place if value != getattr(places[0], key))
            raise InputError(
                f"{_SWEEP} needs one pass, but geometry.{key} varies, and the pass with it. "
                "Run each value as a study of its own."
            )
    rise_s, set_s = windows[0]
    # Short numbers that lie inside the pass, and stay the same when the count is doubled less one.
    decimals = 4 - math.floor(math.log10(set_s - rise_s))
    scale = 10.0**decimals
    first, last = math.ceil(rise_s * scale), math.floor(set_s * scale)
    ticks = (first + (last - first) * i // (count - 1) for i in range(count))
    return [round(tick / scale, decimals) for tick in ticks]


def _rise_and_set_s(place: GeometryKeys) -> tuple[float, float]:
    """The times of rise and set of the pass that is under way at an offset of 0."""
    if place.model == "paper":
        raise InputError(
            f'{_SWEEP} needs a satellite that moves, and geometry.model = "paper" has one at rest. '
            'Choose "spherical" or "orbit".'
        )
    if hands_over(place):
        raise InputError(
            f'{_SWEEP} follows one satellite, and geometry.satellite = "{place.satellite}" hands '
            "over between many. Name one, or sweep a range such as "
            "{ from = 0, to = 3600, step = 30 }."
        )
    build_sky(place, 1.0, 0.0)  # refuses a satellite below the horizon, and names its next pass
    elevations, period_s = flight(place)
    elevation_deg, least_deg = cache(elevations), place.min_elevation_deg
    step_s = period_s / _STEPS_PER_ORBIT
    start_s = 0.0
    if elevation_deg(start_s) < least_deg + 1e-3:
        start_s = nearest_top_s(elevation_deg, step_s, _LIMIT_S)
        if (top_deg := elevation_deg(start_s)) < least_deg + 1e-3:
            raise InputError(
                f"{_SWEEP}: this pass peaks at {top_deg:.1f}°, so it never rises above "
                f"geometry.min_elevation_deg = {least_deg:g}. Lower that, or choose a higher pass."
            )
    rise_s, set_s = (
        crossing_s(elevation_deg, least_deg, start_s, step, _LIMIT_S) for step in (-step_s, step_s)
    )
    if rise_s is None or set_s is None:
        raise InputError(
            f"{_SWEEP}: the satellite stays above geometry.min_elevation_deg = {least_deg:g} for "
            "over a day, as a geostationary one does, so it has no pass. Sweep a range of times."
        )
    return rise_s, set_s
