"""What each kind of function must return. Each contract calls one, and checks its result."""

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from channels.clock import FrameClock
from channels.errors import InputError
from channels.fading.apply import MOST_LOST_ECHO, lost_echo_share
from channels.fading.scattering import Scattering, Taps
from channels.files.channel_arrays import ChannelArrays, one_drop
from channels.signatures import SpaceTimeSignatures
from channels.streams import Streams
from linksim.schemes.precoders.design import Design
from linksim.schemes.schedulers.request import Request

_LARGEST = 1e12
"""A receiver's results are kept within this, so that their squares and sums fit in float32."""

if TYPE_CHECKING:  # the receivers import Numba, which checking a scenario does without
    from linksim.receiver.own import Pilots


class Breach(Exception):
    """Its text ends the sentence "The function …"."""


def precoder(design: Callable, channel: np.ndarray, noise_variance: float) -> np.ndarray | Design:
    users, snapshots, elements = channel.shape
    form = "weights [snapshot, element, user]"
    result = design(channel, noise_variance)
    weights = result.weights if isinstance(result, Design) else result
    weights = np.asarray(_numbers(weights, form, (snapshots, elements, users)), complex)
    if not 0 < (energy := np.vdot(weights, weights).real) < np.inf:
        raise Breach(f"returned weights of energy {energy:g}, which cannot be scaled to a power.")
    return (
        Design(weights, *_terminal_actions(result, users))
        if isinstance(result, Design)
        else weights
    )


def _terminal_actions(design: Design, users: int) -> tuple[np.ndarray | None, np.ndarray | None]:
    cycles, order = design.turn_cycles, design.modulo_order
    if cycles is not None:
        cycles = _numbers(cycles, "turn_cycles [user]", (users,))
        if np.iscomplexobj(cycles):
            raise Breach("returned complex turn_cycles. Give each user's phase step in cycles.")
    if order is not None:
        order = _numbers(order, "modulo_order")
        whole = order.ndim == 1 and (order.dtype.kind in "iu" or not order.size)
        if not whole or len(set(order.tolist()) & set(range(users))) < len(order):
            raise Breach(
                f"returned the modulo_order {order.tolist()}. List users from 0 to {users - 1}, "
                "none twice."
            )
    return None if cycles is None else cycles.astype(
        float
    ), None if order is None else order.astype(int)


def scheduler(
    schedule: Callable, candidates: SpaceTimeSignatures, request: Request
) -> list[np.ndarray]:
    fix = (
        f"Return a list of groups, each an array of candidate indices from 0 to "
        f"{len(candidates) - 1}, with 1 to {request.served} users in all and none twice."
    )
    result = schedule(candidates, request)
    if not isinstance(result, Iterable):
        raise Breach(f"returned {_described(result)}. {fix}")
    groups = [np.asarray(group) for group in result]
    for group in groups:
        if group.ndim != 1 or not group.size or group.dtype.kind not in "iu":
            raise Breach(f"returned a group of shape {group.shape} and type {group.dtype}. {fix}")
    users = [user for group in groups for user in group.tolist()]
    if not 0 < len(users) <= request.served:
        raise Breach(f"returned {len(users)} users. {fix}")
    if len(set(users)) < len(users):
        raise Breach(f"returned a user twice. {fix}")
    if not 0 <= min(users) <= max(users) < len(candidates):
        raise Breach(f"returned indices from {min(users)} to {max(users)}. {fix}")
    return groups


def fading_model(
    model: Callable, scattering: Scattering, clock: FrameClock, streams: Streams
) -> Taps:
    taps = model(scattering, clock, streams)
    if not (hasattr(taps, "gain") and hasattr(taps, "delay_s")):
        raise Breach(f"returned {_described(taps)}. Return channels.Taps(gain, delay_s).")
    gain = _numbers(taps.gain, "gains [user, tap, snapshot or sample]")
    delay_s = _numbers(taps.delay_s, "delays [user, tap]")
    users, lengths = len(scattering), (clock.snapshots, clock.samples)
    fits = gain.ndim == 3 and len(gain) == users and gain.size and gain.shape[2] in lengths
    if not fits or delay_s.shape != gain.shape[:2] or np.iscomplexobj(delay_s):
        raise Breach(
            f"returned gains {gain.shape} and delays {delay_s.shape}. For each of {users} users "
            "and each tap, give a real delay, and a gain for each of the frame's "
            f"{clock.snapshots} snapshots or for each of its {clock.samples} samples."
        )
    if delay_s.any():
        power = np.mean(np.abs(gain[..., :: -(-gain.shape[2] // 16)]) ** 2, axis=2)
        if (share := lost_echo_share(power, delay_s, clock)) > MOST_LOST_ECHO:
            raise Breach(
                f"returned echoes up to {np.abs(delay_s).max():.3g} s late. Each frame is sent "
                f"alone, so {share:.0%} of their interference would be missing. Give delays in "
                "seconds, or raise stab.snapshot_us."
            )
    return Taps(gain, delay_s)


def channel(model: Callable, drop: int, generator: np.random.Generator) -> ChannelArrays:
    if (result := model(drop, generator)) is None or isinstance(result, tuple):
        raise Breach(
            f"returned {_described(result)}. Return h [user, element], or a dict of arrays such "
            'as {"h": h, "delay_s": delay_s}.'
        )
    try:
        arrays = result if isinstance(result, Mapping) else {"h": result}
        return one_drop(arrays, f"returned a channel for drop {drop} that cannot be used")
    except InputError as error:
        raise Breach(str(error)) from None


def combiner(combine: Callable, gains: np.ndarray, covariance: np.ndarray) -> np.ndarray:
    weights = _numbers(
        combine(gains.copy(), covariance.copy()), "weights [row, snapshot]", gains.shape
    )
    return np.asarray(weights, complex)


def receiver(
    receive: Callable, branches: np.ndarray, pilots: "Pilots", llr_clash: str
) -> tuple[np.ndarray, np.ndarray] | np.ndarray:
    """Symbols and their noise variance, both [user, data symbol], or else LLRs [user, bit]."""
    shape = len(branches), len(pilots.data_positions)
    result = receive(branches, pilots)
    if isinstance(result, tuple):
        return _symbols(result, shape)
    pair = "the tuple (symbols, noise_variance)"
    llrs = _numbers(result, f"LLRs, or {pair}")
    if np.iscomplexobj(llrs):
        raise Breach(f"returned one complex array. Return {pair}, or real LLRs.")
    if llr_clash:
        raise Breach(f"returned LLRs, but {llr_clash}. Return {pair}, or change that setting.")
    if llrs.dtype.kind in "bu":
        raise Breach("returned bits. Return LLRs, which are positive for a 1 and negative for a 0.")
    points = pilots.constellations[0]
    assert points is not None
    bits = len(points).bit_length() - 1
    flat = shape[0], shape[1] * bits
    if llrs.shape not in (flat, (*shape, bits)):
        raise Breach(
            f"returned shape {llrs.shape}. Return LLRs [user, bit] of shape {flat}, or {pair}."
        )
    return np.clip(llrs.reshape(flat).astype(float), -_LARGEST, _LARGEST).astype(np.float32)


def _symbols(result: tuple, shape: tuple[int, int]) -> tuple[np.ndarray, np.ndarray]:
    if len(result) != 2:
        raise Breach(f"returned a tuple of {len(result)}. Return (symbols, noise_variance).")
    symbols = _numbers(result[0], "symbols [user, data symbol]", shape)
    if np.abs(symbols).max() > _LARGEST:
        raise Breach(f"returned symbols as large as {np.abs(symbols).max():g}. Give unit gain.")
    variance = _numbers(result[1], "noise variances")
    if variance.shape not in (shape[:1], (shape[0], 1), shape):
        raise Breach(
            f"returned a noise variance of shape {variance.shape}. Give one for each user, "
            f"{shape[:1]}, or for each data symbol, {shape}."
        )
    if np.iscomplexobj(variance) or not (variance > 0).all():
        raise Breach("returned a noise variance that is not a positive real number.")
    variance = np.broadcast_to(variance.reshape(shape[0], -1), shape)
    return symbols.astype(np.complex64, "C"), variance.astype(float, "C")


def amplifier(curve: Callable, power: np.ndarray) -> np.ndarray:
    # It is asked about powers far past saturation, where an overflow on the way to 0 is harmless.
    with np.errstate(all="ignore"):
        gain = _numbers(curve(power.copy()), "gains, one for each power,", power.shape)
    if not gain.any():
        raise Breach("returned a gain of 0 at every power. Give small signals a gain of 1.")
    return np.asarray(gain, complex)


def _numbers(result: Any, form: str, shape: tuple[int, ...] | None = None) -> np.ndarray:
    fix = f"Return finite {form}{f' of shape {shape}' if shape else ''}."
    try:
        array = np.asarray(result)
        if array.dtype.kind not in "biufc":
            array = array.astype(complex)
    except (TypeError, ValueError):
        raise Breach(f"returned {_described(result)}. {fix}") from None
    if result is None:
        raise Breach(f"returned None. {fix}")
    if shape and array.shape != shape:
        raise Breach(f"returned shape {array.shape}. {fix}")
    if not np.isfinite(array).all():
        raise Breach(f"returned NaN or infinity. {fix}")
    return array


def _described(result: Any) -> str:
    return "None" if result is None else f"a value of type {type(result).__name__}"
