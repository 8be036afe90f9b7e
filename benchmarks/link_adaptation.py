"""Link adaptation's figures in docs/coding.md: python -m benchmarks.link_adaptation [part ...]"""

import sys
import warnings

import linksim
from benchmarks.coding_curves import ALONE

WAVEFORMS = ("single-carrier", "cp-ofdm")
FADED = linksim.Scenario(
    schemes=["zf"],
    array={"nx": 1, "ny": 1},
    geometry={"cell_half_width_km": 0},
    users={"candidates": 1, "served": 1},
    link={"esn0_db": 17},
    stab={"snapshot_us": 208},
    waveform={"samples_per_symbol": 1},
    selection={"interval_frames": 4},
    coding={"mcs": "auto", "decoder": "layered"},
    run={"engine": "beam"},
)


def pilots() -> None:
    print("Waveform, SINR dB, share served, BLER, goodput over that of the best fixed MCS")
    for waveform in WAVEFORMS:
        for sinr_db in (-5, -4, -3, 0, 6, 15, 20, 25):
            keys = {"waveform.type": waveform, "receiver.sync": "pilots", "link.esn0_db": sinr_db}
            point = ALONE.replace(keys | {"run.frames_per_drop": 16, "run.drops": 2})
            auto = linksim.run(point.replace({"coding.mcs": "auto"}))
            chosen = auto["user_mcs"].values
            near = range(max(chosen.min(), 0), min(chosen.max() + 3, 29))
            fixed = linksim.run(point.replace({"run.drops": 1, "sweep.coding.mcs": near}))
            share = auto["goodput"].item() / fixed["goodput"].max().item()
            served, bler = (chosen >= 0).mean(), auto["bler"].fillna(0).item()
            print(f"{waveform:15}{sinr_db:3} {served:5.2f} {bler:6.3f} {share:5.2f}", flush=True)


def outer_loop() -> None:
    print("Fading, waveform; then BLER, its interval and Mbit/s, without and with the outer loop")
    without = {"run.drops": 100, "run.frames_per_drop": 4}
    for model, duration_ms in (("snapshot", 250), ("jakes", 250), ("ntn-tdl-d", 1500)):
        with_loop = {"run.drops": 4, "run.duration_ms": duration_ms, "coding.outer_loop": True}
        for waveform in WAVEFORMS:
            point = FADED.replace({"fading.model": model, "waveform.type": waveform})
            if model == "ntn-tdl-d":  # its delays lie between symbols
                point = point.replace({"waveform.samples_per_symbol": 2})
            runs = [linksim.run(point.replace(keys)) for keys in (without, with_loop)]
            print(f"{model:10}{waveform:15}", *map(_figures, runs), flush=True)


def _figures(results) -> str:
    names = "bler", "bler_low", "bler_high", "throughput_mbps"
    return "  {:.3f} ({:.3f} to {:.3f}) {:5.1f}".format(*(results[name].item() for name in names))


PARTS = {"pilots": pilots, "outer-loop": outer_loop}

if __name__ == "__main__":
    warnings.simplefilter("ignore", linksim.InputWarning)
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
