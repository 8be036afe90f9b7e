"""The receiver's two passes over a snapshot: on the pilots, then on its own decisions."""

from dataclasses import dataclass

import numpy as np

from linksim.receiver import decisions, doppler
from linksim.receiver.equalizer import equalize
from linksim.receiver.pilots import PilotLayout
from linksim.receiver.tracking import remove_gain

# The constellation's margin over the noise variance. Above the first, about 5 % of decisions are
# wrong and they help the fit. Above the second, too few are wrong to hide any noise.
_DECISIONS_HELP = 2.0
_DECISIONS_SHOW_NOISE = 4.0
# Keeps a soft demapper finite on a noiseless signal.
_MIN_NOISE_VARIANCE = 1e-12


@dataclass(frozen=True)
class Estimate:
    """What each terminal makes of one combined snapshot."""

    symbols: np.ndarray
    """complex64 [user, data symbol]: derotated, phase-tracked and equalised, at unit gain."""
    noise_variance: np.ndarray
    """[user]: noise, interference and estimation error, on the scale of `symbols`."""
    doppler_cycles_per_symbol: np.ndarray
    """[user]"""
    gain: np.ndarray
    """Complex [user]: the input's mean gain, with the phase that it has at the first symbol."""


def estimate(
    combined: np.ndarray,
    pilots: np.ndarray,
    layout: PilotLayout,
    equalizer_taps: int,
    constellation: np.ndarray | None = None,
) -> Estimate:
    """Recover the data from `combined` [user, symbol], knowing only `pilots` [user, pilot].

    `combined` is the matched filter's output summed over the snapshots, not derotated. With a
    unit-power `constellation` [point], users with few errors refine the fit on their decisions.
    """
    level = np.sqrt(np.mean(np.abs(combined).astype(float) ** 2, axis=1))
    level[level == 0] = 1
    received = (combined / level[:, None]).astype(np.complex64)
    pilots = np.asarray(pilots, np.complex64)
    positions = layout.pilot_positions
    at_pilots = slice(positions[0], positions[-1] + 1, layout.spacing)

    cycles = doppler.search(received[:, at_pilots] * pilots.conj(), layout.spacing)
    symbols, cycles, gain = _fit(received, pilots, at_pilots, cycles, equalizer_taps)
    noise = _mean_power(symbols[:, at_pilots] - pilots)

    if constellation is not None:
        points = np.asarray(constellation, np.complex64)
        margin = decisions.margin(points)
        users = np.flatnonzero(margin > _DECISIONS_HELP * noise)
        if len(users):
            sent = points[decisions.nearest(symbols[users], points)]
            sent[:, at_pilots] = pilots[users]
            symbols[users], cycles[users], gain[users] = _fit(
                received[users], sent, slice(0, layout.symbols, 1), cycles[users], equalizer_taps
            )
            error = symbols[users] - sent
            everywhere = _mean_power(error)
            trusted = margin > _DECISIONS_SHOW_NOISE * everywhere
            noise[users] = np.where(trusted, everywhere, _mean_power(error[:, at_pilots]))

    data = symbols.take(layout.data_positions, axis=1)
    return Estimate(data, np.maximum(noise, _MIN_NOISE_VARIANCE), cycles, gain * level)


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
