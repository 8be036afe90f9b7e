"""The paper's leakage metric Γ beside a measurement, under its fading and CSI errors.

Give a number of drops as the argument: the figures in docs/paper.md use 40.
"""

import sys

import numpy as np

import linksim
from linksim import theory
from linksim.probe import probe

drops = int(sys.argv[1]) if len(sys.argv) > 1 else 4
geometric = theory.mean_geometric_leakage(0.01, 0.01, nx=16, ny=16, repetitions=3)
leakage = theory.total_leakage(geometric, theory.multipath_leakage(3), k_factor_db=20)
csi = {"angle_error": 0.01, "doppler_error": 0.01}
for scheme in ("stab", "stab+sds"):
    scenario = linksim.Scenario(
        schemes=[scheme], csi=csi, link={"tx_power_dbm": 60}, run={"drops": drops, "engine": "beam"}
    )
    results = linksim.run(scenario).squeeze()
    added = (1 / results["user_sinr"] - 1 / results["user_sinr_ideal"]).mean("user")
    smallest = []
    for drop in range(drops):
        rows = probe(scenario, drop=drop).reported.channel().reshape(32, -1)
        rows /= np.linalg.norm(rows, axis=1, keepdims=True)
        smallest.append(np.linalg.svd(rows, compute_uv=False)[-1] ** 2)
    share = added.values / theory.leakage_metric(leakage, smallest)
    print(
        f"{scheme}: median λ₁ {np.median(smallest):.2g}; "
        f"leakage adds at most {share.max():.2g} Γ to 1 / SINR"
    )
