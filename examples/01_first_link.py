"""Send STAB and spatial ZF through the paper's scenario, and read what arrives."""

import linksim

scenario = linksim.Scenario(
    schemes=["zf", "stab", "stab+sds"],
    run={"drops": 20},
    sweep={"link.tx_power_dbm": [28, 36, 44, 52]},
)
results = linksim.run(scenario, out="results/first-link", overwrite=True)

columns = ["scheme", "link.tx_power_dbm", "sum_rate", "sum_rate_analytic", "sinr_db", "ber"]
print(linksim.summary_table(results)[columns].to_string(index=False))
print("The plots are in results/first-link/plots.")
