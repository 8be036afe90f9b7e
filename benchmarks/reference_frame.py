"""The frame that every contender simulates: the default scenario, in line of sight."""

from dataclasses import dataclass

import numpy as np

import linksim
from linksim.probe import probe

# At the default 44 dBm there would be no errors to compare. Power does not change the work.
SCENARIO = linksim.Scenario(fading={"model": "none"}, link={"tx_power_dbm": 32})
SYMBOLS, SAMPLES_PER_SYMBOL, SPAN, ROLLOFF = 312, 4, 32, 0.2
OFDM = {
    "waveform.type": "cp-ofdm",
    "ofdm.resource_blocks": 32,
    "stab.snapshot_us": 62.4,
    "link.tx_power_dbm": 41,  # the same density over 46 MHz
}
"""The changes that make it the OFDM frame."""


@dataclass(frozen=True)
class Drop:
    """The first drop, with everything that a peer can work out once, ahead of its frames."""

    precoder: np.ndarray
    """[snapshot, element, user]"""
    steering: np.ndarray
    """[user, element], with the path gain."""
    doppler: np.ndarray
    """[user, sample]"""
    derotation: np.ndarray
    """[user, symbol], with the gain correction and the 1 / √L of the sum."""
    noise_variance: float


def first_drop() -> Drop:
    frame = probe(SCENARIO).frame
    group, clock = frame.group, frame.clock
    turn = frame.doppler_cycles_per_symbol[:, None] * np.arange(SYMBOLS)
    gain = frame.genie(np.empty(0)).gains.sum(axis=1, keepdims=True)
    arrays = (
        frame.transmitter.weights,
        group.channel.true.gain[:, None] * group.channel.steering,
        np.exp(2j * np.pi * frame.channel.doppler.phase_cycles(clock.sample_times_s())),
        np.exp(-2j * np.pi * turn) / gain,
    )
    return Drop(*(a.astype(np.complex64) for a in arrays), float(group.noise_variance[0]))
