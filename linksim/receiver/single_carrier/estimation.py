"""Single-carrier synchronisation, channel estimation and equalisation, in two stages.

The pilot-aided stage estimates the Doppler, the combining weights, the gain and the equaliser from
the pilots. The decision-directed stage repeats that, with hard decisions as further pilots.
"""

from dataclasses import dataclass

import numpy as np

from linksim.receiver import decisions, doppler
from linksim.receiver.combiners import Combiner, equal_weights, mmse
from linksim.receiver.kernels import weigh
from linksim.receiver.single_carrier.equalizer import equalize
from linksim.receiver.single_carrier.simd.estimation import grids_for, run
from linksim.receiver.single_carrier.tracking import remove_gain
from linksim.receiver.weights import adaptive_weights, find_doppler, weight_blocks
from linksim.waveform.pilot_layout import PilotLayout

# Keeps a soft demapper finite on a noiseless signal.
_MIN_NOISE_VARIANCE = 1e-12


@dataclass(frozen=True)
class Estimate:
    """Each terminal's estimates for one frame."""

    symbols: np.ndarray
    """complex64 [user, data symbol]: derotated, phase-tracked and equalised, at unit gain."""
    noise_variance: np.ndarray
    """[user]: noise, interference and estimation error, on the scale of `symbols`."""
    doppler_cycles_per_symbol: np.ndarray
    """[user]"""
    gain: np.ndarray
    """Complex [user]: the combined gain, with the phase that it has at the first symbol."""
    weights: np.ndarray
    """[user, block, snapshot]"""


def estimate(
    branches: np.ndarray,
    pilots: np.ndarray,
    layout: PilotLayout,
    equalizer_taps: int,
    constellation: np.ndarray | None = None,
    combiner: Combiner = equal_weights,
) -> Estimate:
    """Recover the data from `branches` [user, snapshot, symbol], knowing `pilots` [user, pilot].

    `branches` is the matched filter's output, not derotated. With a unit-power `constellation`
    [point], users with few errors refine the fit on their decisions.
    """
    if combiner not in (equal_weights, mmse):  # a kernel cannot call it
        return estimate_numpy(branches, pilots, layout, equalizer_taps, constellation, combiner)
    (users, size, count), adapts = branches.shape, combiner is mmse
    weights = np.ones((users, weight_blocks(count) if adapts else 1, size), complex)
    if not adapts and size > 1:
        branches = branches.sum(axis=1, keepdims=True)
    points = np.array(() if constellation is None else constellation, np.complex64)
    data, figures = (
        np.empty((users, count - layout.pilots), np.complex64),
        np.empty((3, users), complex),
    )
    run(
        np.ascontiguousarray(branches, np.complex64),
        np.ascontiguousarray(pilots, np.complex64),
        grids_for(layout),
        equalizer_taps,
        points,
        decisions.margin(points) if len(points) else 0.0,
        weights if adapts else None,
        data,
        figures,
    )
    noise, cycles, gain = figures
    return Estimate(data, np.maximum(noise.real, _MIN_NOISE_VARIANCE), cycles.real, gain, weights)


def estimate_numpy(
    branches: np.ndarray,
    pilots: np.ndarray,
    layout: PilotLayout,
    equalizer_taps: int,
    constellation: np.ndarray | None = None,
    combiner: Combiner = equal_weights,
) -> Estimate:
    """The twin of `estimate`, and the route for any other combiner."""
    adapts = combiner is not equal_weights
    weights = np.ones(
        (len(branches), weight_blocks(layout.symbols) if adapts else 1, branches.shape[1]), complex
    )
    if not adapts:
        branches = branches.sum(axis=1, keepdims=True)
    rms = np.sqrt(np.mean(np.abs(branches).astype(float) ** 2, axis=(1, 2)))
    rms[rms == 0] = 1
    branches = (branches / rms[:, None, None]).astype(np.complex64)
    pilots = np.asarray(pilots, np.complex64)
    positions = layout.pilot_positions
    at_pilots = slice(positions[0], positions[-1] + 1, layout.spacing)

    def combined(users: np.ndarray | slice, sent: np.ndarray, known: slice) -> np.ndarray:
        if not adapts:
            return branches[users, 0]
        weights[users] = adaptive_weights(combiner, branches[users], sent, known, cycles[users])
        return weigh(branches[None, users], weights[None, users], np.zeros(len(sent)))[0]

    if adapts:
        cycles = find_doppler(branches, pilots, at_pilots)
    else:
        cycles = doppler.search(branches[:, 0, at_pilots] * pilots.conj(), layout.spacing)
    received = combined(slice(None), pilots, at_pilots)
    symbols, cycles, gain = _fit(received, pilots, at_pilots, cycles, equalizer_taps)
    noise = _mean_power(symbols[:, at_pilots] - pilots)

    if constellation is not None:
        points = np.asarray(constellation, np.complex64)
        margin = decisions.margin(points)
        users = np.flatnonzero(margin > decisions.DECISION_DIRECTED_MARGIN * noise)
        if len(users):
            sent = points[decisions.nearest(symbols[users], points)]
            sent[:, at_pilots] = pilots[users]
            known = slice(0, layout.symbols, 1)
            symbols[users], cycles[users], gain[users] = _fit(
                combined(users, sent, known), sent, known, cycles[users], equalizer_taps
            )
            error = symbols[users] - sent
            everywhere = _mean_power(error)
            trusted = margin > decisions.NOISE_ESTIMATE_MARGIN * everywhere
            noise[users] = np.where(trusted, everywhere, _mean_power(error[:, at_pilots]))

    data = symbols.take(layout.data_positions, axis=1)
    return Estimate(data, np.maximum(noise, _MIN_NOISE_VARIANCE), cycles, gain * rms, weights)


def _fit(
    received: np.ndarray, sent: np.ndarray, known: slice, cycles: np.ndarray, taps: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Corrected symbols [user, symbol], Doppler and gain [user], from a first guess of Doppler."""
    positions = np.arange(received.shape[1])[known]
    roughly = doppler.derotate(received, cycles)
    cycles = cycles + doppler.remainder(roughly[:, known], sent, positions)
    steady = doppler.derotate(received, cycles)
    gain = np.mean(steady[:, known] * sent.conj(), axis=1) / _mean_power(sent)
    symbols = remove_gain(steady, sent, known)
    users, equalized = equalize(symbols, sent, known, taps)
    if len(users):
        # The echoes were noise to the tracker; without them it can follow more closely.
        sent = sent[users]
        equalized = remove_gain(equalized, sent, known)
        # No symbol has been fitted to itself, so the errors are a fair trial of the equaliser.
        better = _mean_power(equalized[:, known] - sent) < _mean_power(symbols[users, known] - sent)
        symbols[users[better]] = equalized[better]
    return symbols, cycles, gain


def _mean_power(symbols: np.ndarray) -> np.ndarray:
    return np.mean(np.abs(symbols) ** 2, axis=1, dtype=float)
