"""Save a drop's channel and precoder for MATLAB, and run that channel again as `channel.file`."""

import numpy as np
import scipy.io

import linksim

scenario = linksim.Scenario(
    schemes=["stab+sds"],
    array={"nx": 8, "ny": 8},
    users={"served": 8},
    fading={"model": "none"},
    run={"drops": 1},
)
built_in = linksim.run(scenario)
frame = linksim.probe.probe(scenario)

# A probe has a path gain of 1 at the cell centre, and a file holds the whole gain.
gain_db = (built_in["fact_rx_gain_dbi"] - built_in["fact_path_loss_db"]).item()
channel = {
    "h": 10 ** (gain_db / 20) * frame.true.channel()[:, 0],  # [user, element]
    "doppler_hz": frame.true.doppler_cycles / frame.clock.snapshot_s,
}
scipy.io.savemat("channel.mat", channel)
# In MATLAB, h * F(:, :, 1) is the gain from each stream to each user in the first snapshot.
scipy.io.savemat("precoder.mat", {"F": np.moveaxis(frame.precoder, 0, -1)})

own = linksim.run(
    linksim.Scenario(schemes=["stab"], channel={"file": "channel.mat"}, run={"drops": 1})
)
for name, results in (("built-in channel", built_in), ("channel.mat", own)):
    print(f"{name:17} SINR {results['sinr_db'].item():.2f} dB")
