"""Sionna's TR 38.901 CDL-D model as an own channel: four users of 16 elements, under OFDM."""

import threading

import numpy as np
from sionna.phy import config
from sionna.phy.channel.tr38901 import CDL, AntennaArray

import linksim

USERS, CARRIER_HZ, PATH_GAIN_DB = 4, 20e9, -130
terminal, satellite = (AntennaArray(n, n, "single", "V", "omni", CARRIER_HZ) for n in (1, 4))
cdl = CDL("D", 30e-9, CARRIER_HZ, terminal, satellite, "downlink")
lock = threading.Lock()  # Sionna has one random generator, and drops run on several threads


def cdl_channel(drop, generator):
    with lock:
        config.seed = int(generator.integers(2**31))
        gains, delays_s = cdl(USERS, num_time_steps=1, sampling_frequency=1.0)
    # Sionna's axes are [batch, receiver, antenna, transmitter, antenna, path, time].
    h = np.asarray(gains)[:, 0, 0, 0, :, :, 0] * 10 ** (PATH_GAIN_DB / 20)
    return {"h": h, "delay_s": np.asarray(delays_s)[:, 0, 0]}


scenario = linksim.Scenario(
    schemes=["rzf", "tdma"],
    channel={"model": "cdl"},
    waveform={"type": "cp-ofdm"},
    run={"drops": 4},
)
results = linksim.run(scenario, channels={"cdl": cdl_channel})
print(results[["sinr_db", "sum_rate"]].to_dataframe().round(2))
