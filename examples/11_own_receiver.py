"""Build a receiver from Sionna's blocks, and run it beside the built-in one."""

import numpy as np
from sionna.phy.mapping import Demapper
from sionna.phy.mimo import lmmse_equalizer

import linksim

demapper = Demapper("app", "qam", num_bits_per_symbol=4)


def lmmse(branches, pilots):
    """Treat a terminal's snapshots as receive antennas, with a channel estimated from pilots."""
    received, sent = branches[..., pilots.positions], pilots.symbols[:, None]
    gains = np.mean(received * sent.conj(), axis=2, keepdims=True)  # least squares
    error = received - gains * sent
    covariance = error @ error.conj().mT / (len(pilots.positions) - 1)
    data = branches[..., pilots.data_positions].mT  # [user, data symbol, snapshot]
    symbols, variance = lmmse_equalizer(data, gains[:, None], covariance[:, None])
    return symbols.numpy()[..., 0], variance.numpy()[..., 0]


def lmmse_to_llrs(branches, pilots):
    """The same, followed by Sionna's demapper."""
    return demapper(*lmmse(branches, pilots)).numpy()


scenario = linksim.Scenario(
    schemes=["stab+sds"],
    link={"esn0_db": 13},
    waveform={"modulation": "16qam"},
    receiver={"pilot_spacing": 6},
    run={"drops": 4, "frames_per_drop": 2, "engine": "beam"},
    cases={
        "built in": {"receiver.sync": "pilots", "receiver.combiner": "mmse"},
        "symbols": {"receiver.model": "lmmse"},
        "LLRs": {"receiver.model": "llrs"},  # errors are counted, but there is no SINR to measure
    },
)
results = linksim.run(scenario, receivers={"lmmse": lmmse, "llrs": lmmse_to_llrs})
columns = ["case", "ber", "sinr_db", "sinr_analytic_db"]
print(linksim.summary_table(results)[columns].to_string(index=False))
