"""When a satellite rises above an elevation, and when it sets below it."""

from collections.abc import Callable

from scipy.optimize import brentq, minimize_scalar

Elevation = Callable[[float], float]
"""Degrees, at a time in seconds. It is smooth over the step that goes with it."""


def nearest_top_s(elevation_deg: Elevation, step_s: float, limit_s: float) -> float:
    """The time of the peak that lies uphill from time 0."""
    step_s = step_s if elevation_deg(step_s) > elevation_deg(-step_s) else -step_s
    time_s = 0.0
    while abs(time_s) < limit_s and elevation_deg(time_s + step_s) > elevation_deg(time_s):
        time_s += step_s
    around = sorted((time_s - step_s, time_s + step_s))
    return float(minimize_scalar(lambda t: -elevation_deg(t), bounds=around, method="bounded").x)


def crossing_s(
    elevation_deg: Elevation, least_deg: float, start_s: float, step_s: float, limit_s: float
) -> float | None:
    """When it first sinks to `least_deg`, in steps either way from a time at which it is above.

    None if that is further than `limit_s` from time 0.
    """
    time_s = start_s
    while abs(time_s + step_s) <= limit_s:
        if elevation_deg(time_s + step_s) < least_deg:
            return brentq(
                lambda t: elevation_deg(t) - least_deg, time_s, time_s + step_s, xtol=1e-5
            )
        time_s += step_s
    return None
