"""How much back-off, phase noise and calibration error cost each scheme 1 dB of SINR?

Give a number of drops as the argument: the table in docs/waveforms.md uses 200.
"""

import sys

import numpy as np

import linksim

drops = int(sys.argv[1]) if len(sys.argv) > 1 else 2
ENOUGH_DROPS = 30  # for a bootstrap interval
PHASE_NOISE = "hardware.satellite_phase_noise_shift_db"
MMSE = {"receiver.combiner": "mmse", "schemes": ["stab+sds"]}  # spatial ZF has nothing to combine
STUDIES = [
    ("hardware-backoff", "hardware.backoff_db", {}),
    ("hardware-phase-noise", PHASE_NOISE, {}),
    ("hardware-phase-noise", PHASE_NOISE, MMSE),
    ("hardware-calibration", "hardware.phase_error_deg", {}),
]


def limit(values, sinr):
    """Where the mean of `sinr` [value, drop] is 1 dB under that at the first value."""
    loss_db = 10 * np.log10(sinr[0].mean() / sinr[1:].mean(axis=1))
    # Losses grow about exponentially, so interpolate their logarithm. NaN is outside the sweep.
    return np.interp(0, np.log(np.maximum(loss_db, 1e-9)), values[1:], np.nan, np.nan)


resamples = np.random.default_rng(0).integers(drops, size=(1000, drops))
for preset, key, changes in STUDIES:
    scenario = linksim.load_scenario(preset).replace({"run.drops": drops, **changes})
    results = linksim.run(scenario)
    sinr = results["user_sinr"].mean("user")
    curves = sinr.stack(curve=[name for name in sinr.dims if name not in (key, "drop")])
    print(f"{key} at a loss of 1 dB, with the {scenario.receiver.combiner} combiner")
    for curve in curves.transpose("curve", key, "drop"):
        values, name = curve[key].values, ", ".join(curve["curve"].item())
        start_db = 10 * np.log10(curve.values[0].mean())
        line = f"  {name:<30} {limit(values, curve.values):5.1f} from an SINR of {start_db:.1f} dB"
        if drops >= ENOUGH_DROPS:
            limits = [limit(values, curve.values[:, chosen]) for chosen in resamples]
            low, high = np.percentile(limits, [2.5, 97.5])
            line += f"; 95 % interval {low:.1f} to {high:.1f}"
        print(line)
if drops < ENOUGH_DROPS:
    print(f"With {drops} drops these can be several dB out. Ask for {ENOUGH_DROPS} or more.")
