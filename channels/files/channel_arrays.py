"""A user's channel for one drop, and the checks of its values."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from channels.errors import InputError
from channels.files.channel_axes import AXES, as_numbers, match_names, with_all_axes

_LONGEST_DELAY_S = 1.0
"""A geostationary satellite is at most 0.14 s away."""
_LONGEST_EXCESS_DELAY_S = 1e-3
"""An echo this late has gone 300 km further than the first path."""


@dataclass(frozen=True)
class ChannelArrays:
    """One drop, checked and in one form."""

    h: np.ndarray
    """complex128 [user, element, path]; one path if none were given."""
    doppler_hz: np.ndarray
    """[user, path]; zeros if not given."""
    delay_s: np.ndarray
    """[user, path], as given; zeros if not given. A path with no power may have any delay."""
    h_reported: np.ndarray | None
    """complex128 [user, element]"""


def one_drop(arrays: Mapping[str, Any], where: str) -> ChannelArrays:
    """Check arrays that have no drop axis. Each message starts with `where`."""
    if not isinstance(arrays, Mapping):
        raise InputError(
            f"{where} gave {type(arrays).__name__}, not a dict of arrays. Give {{'h': h}}."
        )
    # None is how a function says that it has no such array.
    names = match_names([name for name in arrays if arrays[name] is not None], where)
    numbers = {name: as_numbers(arrays[given], name, where) for name, given in names.items()}
    shaped, _ = with_all_axes(numbers, where, allow_drops=False)
    check_values(take_drops(shaped, 0, 1), where, None)
    return take_drop(shaped, 0)


def take_drops(shaped: Mapping[str, np.ndarray], start: int, stop: int) -> dict[str, np.ndarray]:
    """Copies of these drops in double precision, with all the axes of `AXES` at full length."""
    sizes = dict(zip(AXES["h"], shaped["h"][start:stop].shape, strict=True))
    arrays = {"doppler_hz": np.zeros(1), "delay_s": np.zeros(1), **shaped}
    taken = {}
    for name, array in arrays.items():
        part = array[start:stop] if len(array) > 1 else array
        part = np.broadcast_to(part, [sizes[axis] for axis in AXES[name]])
        with np.errstate(all="ignore"):  # what is not finite is reported by check_values
            taken[name] = part.astype(complex if "element" in AXES[name] else float, order="C")
    return taken


def take_drop(shaped: Mapping[str, np.ndarray], number: int) -> ChannelArrays:
    drop = {name: array[0] for name, array in take_drops(shaped, number, number + 1).items()}
    return ChannelArrays(drop["h"], drop["doppler_hz"], drop["delay_s"], drop.get("h_reported"))


def check_values(
    drops: Mapping[str, np.ndarray], where: str, first_drop: int | None
) -> tuple[float, float, float]:
    """Check what `take_drops` gave. `first_drop` is None if the user gave no drop axis.

    Returns the sum of |h|², and the largest |Doppler| and excess delay of the paths with power.
    """

    def refuse(bad: np.ndarray, name: str, problem: str, fix: str) -> None:
        """`bad` has the leading axes of the array `name`."""
        if bad.any():
            index = dict(zip(AXES[name], np.argwhere(bad)[0].tolist(), strict=False))
            if first_drop is None:
                del index["drop"]
            else:
                index["drop"] += first_drop
            if drops["h"].shape[-1] == 1:
                index.pop("path", None)
            place = ", ".join(f"{axis} {number}" for axis, number in index.items())
            raise InputError(f"{where}: {name} {problem} at {place} (counting from 0). {fix}")

    for name, array in drops.items():
        fix = "Give finite numbers, and zeros for a path that does not exist."
        refuse(~np.isfinite(array), name, "is NaN or infinite", fix)
        if "element" in AXES[name]:
            refuse(np.abs(array) > 1e100, name, "is over 1e100", "Give amplitude gains.")

    # No precoder can serve a user without a channel, and its SINR has no value in decibels.
    gain = _gain(drops["h"])
    fix = "Leave out that user or that drop, or give the user a weak channel."
    refuse(gain.sum(axis=-1) == 0, "h", "is all zero", fix)
    if "h_reported" in drops:
        fix = "Give the satellite an estimate of every user's channel."
        refuse(_gain(drops["h_reported"]) == 0, "h_reported", "is all zero", fix)
    else:
        fix = "The satellite is told that sum, so give h_reported."
        refuse(_gain(drops["h"].sum(axis=-1)) == 0, "h", "sums to zero over its paths", fix)

    has_power, delay_s = gain > 0, drops["delay_s"]
    fix = "Only a path whose h is zero may be. Add the same time to all of the user's delays."
    refuse(has_power & (delay_s < 0), "delay_s", "is negative", fix)
    fix = "Give delays in seconds: 100 ns is 1e-7."
    refuse(has_power & (delay_s >= _LONGEST_DELAY_S), "delay_s", "is a second or more", fix)
    first_s = delay_s.min(axis=-1, where=has_power, initial=np.inf, keepdims=True)
    excess_s = np.where(has_power, delay_s - first_s, 0)
    refuse(excess_s > _LONGEST_EXCESS_DELAY_S, "delay_s", "is over 1 ms after the first path", fix)
    doppler_hz = np.abs(drops["doppler_hz"][has_power])
    return float(gain.sum()), float(doppler_hz.max()), float(excess_s.max())


def _gain(h: np.ndarray) -> np.ndarray:
    """|h|² summed over the elements, which are the third axis."""
    return (h.real**2 + h.imag**2).sum(axis=2)
