"""The slow figures of docs/coding.md, in about four minutes: python -m benchmarks.coding_curves"""

import numpy as np

import linksim
from linksim.modem.coding import Code
from linksim.modem.modulation import Modulation
from linksim.modem.waterfall import block_error_rate

# Eight users in turn, each alone at the cell centre: every SINR is link.esn0_db.
ALONE = linksim.Scenario(
    schemes=["tdma"],
    array={"nx": 1, "ny": 1},
    geometry={"cell_half_width_km": 0},
    users={"served": 8},
    fading={"model": "none"},
    waveform={"samples_per_symbol": 1},
    run={"engine": "beam", "frames_per_drop": 4, "drops": 25},
)


def adaptation() -> None:
    print("SINR dB, BLER under auto, its goodput over the best fixed MCS's")
    for sinr_db in np.arange(-5.0, 26):
        point = ALONE.replace({"link.esn0_db": sinr_db})
        auto = linksim.run(point.replace({"coding.mcs": "auto"}))
        chosen = auto["user_mcs"].values
        near = range(max(chosen.min(), 0), min(chosen.max() + 2, 29))
        fixed = linksim.run(point.replace({"run.drops": 12, "sweep.coding.mcs": near}))
        share = auto["goodput"].item() / fixed["goodput"].max().item()
        print(f"{sinr_db:4.0f} {auto['bler'].fillna(0).item():6.3f} {share:6.3f}")


def error_floor() -> None:
    print("Eb/N0 dB, BLER of (1024, 512) under sum-product, in white noise")
    for ebn0_db, blocks in ((2.25, 3e5), (2.5, 1.5e6), (2.75, 3e6)):
        print(f"{ebn0_db:4.2f} {block_error_rate(Modulation('qpsk'), Code(), ebn0_db, blocks):.2e}")


if __name__ == "__main__":
    adaptation()
    error_floor()
