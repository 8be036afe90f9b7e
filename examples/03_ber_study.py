"""A BER curve that stops each point on an error count, and resumes if it is interrupted."""

import linksim

scenario = linksim.Scenario(
    waveform={"modulation": "16qam"},
    fading={"model": "none"},
    run={"engine": "beam", "drops": 60, "min_errors": 200, "semi_analytic": True},
    sweep={"link.ebn0_db": [6, 9, 12, 15, 18, 21]},
)
# Raise run.drops and run this again: only the new drops are simulated.
results = linksim.run(scenario, out="results/ber-study")

columns = ["link.ebn0_db", "drops", "bit_errors", "ber", "ber_high", "ber_semi_analytic"]
print(linksim.summary_table(results)[columns].to_string(index=False))
print("Where no error was counted, ber is NaN and ber_high is the upper bound.")
