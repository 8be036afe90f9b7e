"""The drops of a user's own channel, from a file or a function, and what planning needs of them."""

import itertools
import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from channels.errors import InputWarning
from channels.files.channel_arrays import ChannelArrays
from channels.files.channel_file import ChannelFile, read_channel_file
from channels.matrix import delay_profile
from channels.streams import Streams
from linksim.extensions.failure import FunctionError
from linksim.extensions.guard import Guarded

_LEAST_DROPS, _MOST_DROPS = 16, 4096
_STANDARD_ERROR = 0.01
"""Of a function's mean gain, as a share of it."""


@dataclass(frozen=True)
class OwnDrops:
    """For a function, all but `source` comes from its first drops."""

    source: Callable[[Streams], ChannelArrays]
    shape: tuple[int, ...]
    """Users, elements, and the most paths."""
    count: int | None
    """None if no end is known."""
    mean_gain: float
    max_doppler_hz: float
    max_delay_s: float
    profile: np.ndarray
    """[2, path]: the power and the excess delay in seconds of every path in a few drops."""


def from_file(path: str) -> OwnDrops:
    file = read_channel_file(path)
    spread = np.unique(np.linspace(0, (file.drops or 1) - 1, _LEAST_DROPS).astype(int))
    return OwnDrops(
        partial(_file_drop, file),
        (file.users, file.elements, file.paths),
        file.drops,
        file.mean_gain,
        file.max_doppler_hz,
        file.max_delay_s,
        np.hstack([np.reshape(delay_profile(file.drop(n)), (2, -1)) for n in spread]),
    )


def from_function(function: Guarded, seed: int, exact_mean: bool) -> OwnDrops:
    """Call it for drops 0, 1, … With `exact_mean`, go on until the mean gain is known to 1 %.

    How many drops that takes does not depend on `run.drops`, so a study can grow.
    """
    first = _call(function, Streams(seed, 0))
    source = partial(_function_drop, function, first.h.shape[:2])
    gains, profiles, count = list[float](), [], None
    paths, doppler_hz, delay_s = 0, 0.0, 0.0
    for drop in itertools.count():
        try:
            arrays = source(Streams(seed, drop)) if drop else first
        except FunctionError as error:
            if not isinstance(error.cause, IndexError):
                raise
            count = drop
            break
        power, excess_s = delay_profile(arrays)
        gains.append(power.sum() / math.prod(arrays.h.shape[:2]))
        paths, delay_s = max(paths, power.shape[1]), max(delay_s, excess_s.max())
        doppler_hz = max(doppler_hz, np.abs(arrays.doppler_hz[power > 0]).max())
        if drop < _LEAST_DROPS:
            profiles.append(np.reshape((power, excess_s), (2, -1)))
        if len(gains) >= _LEAST_DROPS and (not exact_mean or _is_settled(gains, function)):
            break
    shape, mean_gain = (*first.h.shape[:2], paths), float(np.mean(gains))
    extremes = float(doppler_hz), float(delay_s)
    return OwnDrops(source, shape, count, mean_gain, *extremes, np.hstack(profiles))


def _is_settled(gains: Sequence[float], function: Guarded) -> bool:
    error = np.std(np.divide(gains, np.mean(gains)), ddof=1) / math.sqrt(len(gains))
    if error > _STANDARD_ERROR and len(gains) == _MOST_DROPS:
        warnings.warn(
            f"{function.label()} varies so much that {_MOST_DROPS} drops give its mean gain only "
            f"to {error:.1%}, and link.esn0_db or link.ebn0_db is no more exact. Scale h yourself, "
            "and use link.tx_power_dbm.",
            InputWarning,
            stacklevel=2,
        )
    return error <= _STANDARD_ERROR or len(gains) == _MOST_DROPS


def _file_drop(file: ChannelFile, rng: Streams) -> ChannelArrays:
    """Tuning drops are negative, and count back from the file's end."""
    return file.drop(rng.drop % (file.drops or 1) if rng.drop < 0 else rng.drop)


def _call(function: Guarded, rng: Streams) -> ChannelArrays:
    return function(rng.drop, rng.generator("own channel"))


def _function_drop(function: Guarded, shape: tuple[int, ...], rng: Streams) -> ChannelArrays:
    arrays = _call(function, rng)
    if arrays.h.shape[:2] != shape:
        raise FunctionError(
            f"{function.label()} returned h for {arrays.h.shape[:2]} users and elements in drop "
            f"{rng.drop}, but for {shape} in drop 0. Only the number of paths may change."
        )
    return arrays
