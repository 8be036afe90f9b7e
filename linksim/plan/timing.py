"""How many frames a drop has, and how they are split into scheduling intervals."""

import math
import warnings

from channels.clock import FrameClock
from channels.errors import InputError, InputWarning
from linksim.link.model import Intervals
from linksim.plan.channel_source import ChannelSource
from linksim.scenario import Scenario
from linksim.scenario.idle import changed
from linksim.scenario.signal import BITS_PER_SYMBOL
from linksim.scheduling.outer_loop import stable_step_db
from linksim.schemes.scheme import Scheme


def frames_and_intervals(
    point: Scenario,
    source: ChannelSource,
    scheme: Scheme,
    clock: FrameClock,
    least: int,
    served: int,
) -> tuple[int, Intervals | None]:
    """`least` frames hold one codeword. There are intervals only if something changes over time."""
    frame_s = clock.snapshots * clock.snapshot_s
    frames, coding = _frames(point, scheme, frame_s), point.coding
    if coding.outer_loop and coding.mcs != "auto":
        raise InputError('coding.outer_loop adjusts link adaptation. Set coding.mcs = "auto".')
    if not (scheme.is_over_time or coding.outer_loop):
        return max(frames, least), None
    length = max(point.selection.interval_frames, least)
    round_trip_s = _round_trip_s(point, source) if coding.is_on else 0.0
    round_trip, step_db = math.ceil(round(round_trip_s / (length * frame_s), 9)), 0.0
    if coding.outer_loop:
        top = point.formats[-1]
        blocks = length * clock.symbols * BITS_PER_SYMBOL[top.modulation] // top.coded_bits
        share = served / source.candidates if scheme.is_over_time else 1
        step_db = coding.outer_loop_step_db or stable_step_db(blocks * (1 + share * round_trip))
    return max(frames // length, 1) * length, Intervals(length, round_trip, step_db)


def warn_if_too_short(
    name: str, count: int, intervals: Intervals, served: int, waiting: int
) -> None:
    """`count` intervals, for `waiting` candidates who should all be served."""
    if count * served < waiting:
        problem = f"serve at most {count * served} of the {waiting} candidates"
    elif intervals.outer_loop_step_db and count <= intervals.round_trip + 1:
        problem = "end before the first acknowledgement reaches the outer loop"
    else:
        return
    warnings.warn(
        f"A drop of {name} has {count} scheduling interval{'s' * (count > 1)}, which would "
        f"{problem}. Set a longer run.duration_ms.",
        InputWarning,
        stacklevel=2,
    )


def _frames(point: Scenario, scheme: Scheme, frame_s: float) -> int:
    if (duration_ms := point.run.duration_ms) is None:
        return point.run.frames_per_drop
    if changed(point.run, "frames_per_drop"):
        raise InputError(
            "run.duration_ms and run.frames_per_drop both set a drop's length. Keep one."
        )
    if not (frames := math.floor(round(duration_ms / 1e3 / frame_s, 9))):
        raise InputError(
            f"run.duration_ms = {duration_ms:g} is shorter than one frame of {scheme.name}, which "
            f"lasts {1e3 * frame_s:.3g} ms. Raise it."
        )
    return frames


def _round_trip_s(point: Scenario, source: ChannelSource) -> float:
    if point.coding.round_trip_ms is not None:
        return point.coding.round_trip_ms / 1e3
    if source.round_trip_s is None:
        raise InputError(
            f"Acknowledgements take a round trip, and {point.channel.key} has no range. Set "
            "coding.round_trip_ms."
        )
    return source.round_trip_s
