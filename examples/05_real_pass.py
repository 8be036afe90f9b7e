"""Fly a real satellite over a cell, and measure the sum rate along the pass.

The preset `pass` brings its own orbital elements. For another satellite, also set
"geometry.elements" to a TLE or OMM file and "geometry.satellite" to a name in it.
"""

import linksim

scenario = linksim.load_scenario("pass").replace(
    {
        "geometry.latitude_deg": 48.14,  # Munich
        "geometry.longitude_deg": 11.58,
        "csi.age_ms": 20,
        "run.drops": 5,
        "sweep.geometry.time_offset_s": [-90, -60, -30, 0, 30, 60, 90],
    }
)
results = linksim.run(scenario)

sky = results.isel(scheme=0)  # the geometry is the same under every scheme
table = sky[["fact_time", "fact_elevation_deg", "fact_satellite_doppler_hz"]].to_pandas()
table = table.drop(columns="scheme").rename(columns=lambda name: name.removeprefix("fact_"))
table = table.join(results["sum_rate"].to_pandas().T)

print(f"{sky['fact_satellite'].values[0]}: measured sum rates in bit/s/Hz")
print(table.round(1).to_string(index=False))
table.to_csv("real_pass.csv")
