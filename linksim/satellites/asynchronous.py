"""Predict what further satellites' streams add at each combiner, when they come out of step.

Stream j reaches user k late by δ and off frequency by f. So each of the user's snapshots holds the
end of one of the sender's snapshots and the start of the next. Two of them carry the same symbols,
and so can add or cancel, only if the sender's snapshots belong to one frame.
"""

from collections.abc import Sequence
from itertools import combinations_with_replacement

import numpy as np

from channels.clock import FrameClock
from channels.kernels.jit import inline, kernel
from linksim.satellites.further import FurtherSatellite

Arrival = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray]
"""Gains [user, snapshot] and beams [snapshot, user, stream]. Then, [user, stream] each: δ in
snapshots, the phase at the frame's start in cycles, and f in cycles per snapshot."""


def in_step_and_rest(
    further: Sequence[FurtherSatellite], gains: Sequence[np.ndarray], clock: FrameClock
) -> tuple[np.ndarray, np.ndarray]:
    """What coincides with our streams, [snapshot, user, stream], and the covariance of the rest.

    That is [user, snapshot, snapshot]. Phases are counted from the first satellite's Doppler.
    """
    users, snapshots = len(gains[0]), clock.snapshots
    arrivals = [_arrival(one, gain, clock) for one, gain in zip(further, gains, strict=True)]
    in_step = np.zeros((snapshots, users, users), complex)
    half = np.zeros((users, snapshots, snapshots), complex)
    for (one, arrival), (other, also) in combinations_with_replacement(
        zip(further, arrivals, strict=True), 2
    ):
        if one is other:
            _add_covariance(arrival, arrival, one.offsets.power / 2, half)
            if one.sends_our_data:
                _add_in_step(arrival, one.offsets.correlation(None), in_step)
        elif one.sends_our_data:
            _add_covariance(arrival, also, one.offsets.correlation(other.offsets), half)
    by_user = in_step.swapaxes(0, 1)
    return in_step, half + half.conj().mT - by_user @ by_user.conj().mT


def _arrival(one: FurtherSatellite, gain: np.ndarray, clock: FrameClock) -> Arrival:
    offsets = one.offsets
    gain = np.ascontiguousarray(gain, complex)
    return gain, one.shifted_beams, offsets.late_snapshots, *offsets.phase_and_step(clock)


@kernel
def _add_in_step(arrival: Arrival, correlation: np.ndarray, in_step: np.ndarray) -> None:
    gain, beams, _, cycles, step = arrival
    for user, stream in np.argwhere(correlation):
        turn = step[user, stream]
        for snapshot in range(len(beams)):
            mean = _phasor(cycles[user, stream] + turn * (snapshot + 0.5)) * np.sinc(turn)
            path = gain[user, snapshot] * beams[snapshot, user, stream]
            in_step[snapshot, user, stream] += correlation[user, stream] * mean * path


@kernel
def _add_covariance(one: Arrival, other: Arrival, correlation: np.ndarray, out: np.ndarray) -> None:
    """Of two copies of the same streams. Those with a `correlation` are about equally late."""
    gain, beams, late, cycles, step = one
    also_gain, also_beams, _, also_cycles, also_step = other
    snapshots = len(beams)
    left, right = np.empty(snapshots, np.complex128), np.empty(snapshots, np.complex128)
    for user in range(correlation.shape[0]):
        for stream in range(correlation.shape[1]):
            if not correlation[user, stream]:
                continue
            whole = int(np.floor(late[user, stream]))
            edge, slip = late[user, stream] - whole, step[user, stream] - also_step[user, stream]
            gap = cycles[user, stream] - also_cycles[user, stream]
            turn = _phasor(step[user, stream]) if snapshots > 1 else 1.0
            also_turn = turn * _phasor(-slip) if slip else turn
            for back, start, share in ((whole + 1, 0.0, edge), (whole, edge, 1 - edge)):
                phase = also_phase = 1.0 + 0j
                if slip or gap:
                    phase = _phasor(gap + slip * (start + share / 2)) * np.sinc(slip * share)
                phase *= share * correlation[user, stream]
                # The sender's next frame begins at this snapshot of the user's.
                split = back % snapshots
                for n in range(snapshots):
                    sent = n - split + snapshots * (n < split)
                    left[n] = phase * gain[user, n] * beams[sent, user, stream]
                    right[n] = also_phase * also_gain[user, n] * also_beams[sent, user, stream]
                    phase, also_phase = phase * turn, also_phase * also_turn
                for n in range(snapshots):
                    for m in range(snapshots):
                        if (n < split) == (m < split):
                            out[user, n, m] += left[n] * right[m].conjugate()


@inline
def _phasor(cycles: float) -> complex:
    angle = 2 * np.pi * (cycles - np.rint(cycles))
    return complex(np.cos(angle), np.sin(angle))
